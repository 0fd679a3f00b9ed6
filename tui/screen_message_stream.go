package tui

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"

	"rbglab/embedding"
	"rbglab/embedding/sealed"
	"rbglab/internal/base/outfile"
	"rbglab/internal/base/textio"
	"rbglab/internal/bench"
	"rbglab/internal/lab"
	"rbglab/internal/report"
	"rbglab/profiles"
)

// writeStream seals the message into a file of bits. It asks for a key file, and then for that file.
func (m *messageScreen) writeStream() {
	const hint = "The receiver needs it. One that exists is used as it is. " +
		"A new one gets the key of Embed and a fresh secret."
	m.confirmStop("write the stream", func() {
		m.ask("Key file", hint, newPathField(m.keyPath), func(keyPath string) error {
			key, isNew, err := loadOrDrawKey(keyPath, m.state.Profile.Key)
			if err != nil {
				return err
			}
			m.keyPath = keyPath
			m.askForStream(key, isNew)
			return nil
		})
	})
}

func loadOrDrawKey(path string, scheme embedding.Key) (key profiles.KeyFile, isNew bool, err error) {
	if path == "" || outfile.IsStream(path) {
		return key, false, errors.New("a key needs an ordinary file: type a name such as lab.key")
	}
	if _, err := os.Stat(path); !errors.Is(err, fs.ErrNotExist) {
		key, err = profiles.LoadKey(path)
		if err == nil && key.Secret == nil {
			err = fmt.Errorf("%s has no secret: type a new name, and a key is made", path)
		}
		return key, false, err
	}
	if len(scheme) == 0 {
		return key, false, errors.New("a new key needs a scheme: choose one on Embed")
	}
	secret, err := sealed.NewSecret(rand.Reader)
	return profiles.KeyFile{Key: scheme, Secret: &secret}, true, err
}

func (m *messageScreen) askForStream(key profiles.KeyFile, isNew bool) {
	keyPath := m.keyPath
	line := m.text()
	messagePath := m.path
	hint := m.carrierWarning()
	m.askForFile("Write the stream to", hint, "stream.bin", func(path string, o outfile.Options) (func(), error) {
		if outfile.AreOneFile(path, keyPath) || messagePath != "" && outfile.AreOneFile(path, messagePath) {
			return nil, errors.New("that file is the key or the message: choose another name")
		}
		message, size, err := bench.OpenMessage(line, messagePath)
		if err != nil {
			return nil, err
		}
		out, err := outfile.Create(path, o)
		if err == nil && isNew {
			if err = outfile.Write(keyPath, outfile.Options{Private: true}, key.Encode); err != nil {
				out.Discard()
			}
		}
		if err != nil {
			_ = message.Close()
			return nil, err
		}
		return func() {
			wait := m.bench.SaveStream(key, message, size, out)
			awaitFile(m.panel, path, wait, func(done lab.HideResult) string { return describeStream(done, path, keyPath) })
		}, nil
	})
}

// carrierWarning says how far the source's bits conceal a message.
func (m *messageScreen) carrierWarning() string {
	switch {
	case m.state.Signal.Origin.IsSimulated():
		return report.SimulatedCarrierWarning
	case m.state.Signal.Origin.Kind.Ends():
		return "A file gives the same bits each time: never publish it, and use it for one message only."
	}
	return "The message is sealed into new bits of the source, which are kept nowhere else."
}

func describeStream(done lab.HideResult, path, keyPath string) string {
	command := fmt.Sprintf("rbglab reveal %s --key %s", path, keyPath)
	if done.BlockBits != profiles.Default().Battery.BlockBits {
		command += fmt.Sprint(" --block-bits ", done.BlockBits)
	}
	return fmt.Sprintf("Sealed the message into %s. To read it: %s", textio.Count(done.Blocks, "block"), command)
}
