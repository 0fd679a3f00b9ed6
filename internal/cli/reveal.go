package cli

import (
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"rbglab/embedding/sealed"
	"rbglab/internal/base/outfile"
	"rbglab/internal/base/textio"
	"rbglab/internal/lab"
	"rbglab/internal/lab/acquire"
)

func revealCommand(std streams) *cobra.Command {
	c := newCommand(std, &cobra.Command{
		Use:   "reveal BITS --key FILE -o FILE",
		Short: "Find and decrypt hidden messages",
		Long: `Find every message that was hidden with the key, and write what is authenticated.
The first goes to FILE, further ones to FILE.2, FILE.3 and so on; in a pipe they
follow each other. The status is 1 if there is no message, as with a wrong key, or
if one is incomplete. With --force, such files of an earlier run get .old added.`,
		Example: `  rbglab reveal stream.bin --key lab.key -o received.txt`,
		Args:    arguments(1, 1),
	})
	path := c.outputFlag("write the message to `FILE`")
	c.keyFileFlag()
	incomplete := c.Flags().Bool("partial", false, "write incomplete messages too, with zeros for the missing bytes")
	c.blockFlags()
	c.bitsFlags()
	return c.run(func(args []string) error {
		if err := c.checkSecret(); err != nil {
			return err
		}
		options := outfile.Options{Private: true}
		first, err := c.createBinary(*path, options)
		if err != nil {
			return err
		}
		sequence, err := c.bits(args[0])
		if err != nil {
			return err
		}
		written := map[int]string{}
		deliver := func(number int, content io.Reader) (err error) {
			out := first
			if number > 1 && first.file != nil {
				if out, err = c.createBinary(messageFile(*path, number), options); err != nil {
					return err
				}
			}
			err = out.fill(func(w io.Writer) error {
				_, err := io.Copy(w, content)
				return err
			})
			if err == nil {
				written[number] = out.name
			}
			return err
		}
		delivery := lab.RevealOptions{Deliver: deliver, Partial: *incomplete}
		found, err := lab.Reveal(c.ctx, sequence, c.keyFile.Key, c.keyFile.Secret, delivery, &c.meter)
		if len(written) > 0 && first.file != nil {
			c.setOlderMessagesAside(*path, written)
		}
		if err != nil && len(found.Messages) == 0 {
			return err
		}
		return c.finishReveal(sequence.Origin(), found, written, err)
	})
}

func messageFile(path string, number int) string {
	if number == 1 {
		return path
	}
	return fmt.Sprintf("%s.%d", path, number)
}

// setOlderMessagesAside deals with the files of an earlier reveal, which would
// pass for new. They may be the only copy, so none is deleted.
func (c *command) setOlderMessagesAside(path string, written map[int]string) {
	const longestGap = 8 // incomplete messages leave numbers out
	for number, gap := 1, 0; gap <= longestGap; number++ {
		name := messageFile(path, number)
		info, err := os.Lstat(name)
		if err != nil {
			gap++
			continue
		}
		gap = 0
		if written[number] != "" || info.IsDir() || outfile.IsAmong(info, c.inputs()) {
			continue
		}
		aside := outfile.OldName(name)
		if c.force && os.Rename(name, aside) == nil {
			c.status.warn(fmt.Sprintf("%s is older, and was not written now: renamed to %s", name, aside))
		} else {
			c.status.warn(name + " is older, and was not written now")
		}
	}
}

type revealedMessage struct {
	sealed.Message
	Complete bool   `json:"complete"`
	File     string `json:"file,omitempty"`
}

func (c *command) finishReveal(origin acquire.Origin, found lab.RevealResult, written map[int]string, workErr error) error {
	account := struct {
		Blocks   int               `json:"blocks"`
		Messages []revealedMessage `json:"messages"`
	}{found.Blocks, []revealedMessage{}}
	whole := len(found.Messages) > 0
	var lines []string
	for _, m := range found.Messages {
		account.Messages = append(account.Messages, revealedMessage{m, m.Complete(), written[m.Number]})
		fate := "not written"
		if name, ok := written[m.Number]; ok {
			fate = "written to " + name
		} else if m.Frames == 0 {
			fate += " (a wrong --block-bits looks the same)"
		} else if !m.Complete() {
			fate += " (--partial writes what there is)"
		}
		line := m.String() + "; " + fate
		if m.Complete() {
			lines = append(lines, line)
		} else {
			whole = false
			c.status.say(line)
		}
	}
	if len(found.Messages) == 0 {
		c.status.say(fmt.Sprintf("no message in %s: check the key and --block-bits, "+
			"and that the stream starts at a block's first bit", textio.Count(found.Blocks, "block")))
	}
	var err error
	if c.json || len(lines) > 0 {
		err = c.print(strings.Join(lines, "\n"), sourced{origin}, account, partial{workErr != nil})
	}
	return conclude(workErr, err, !whole)
}
