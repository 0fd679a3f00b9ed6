package lab

import (
	"bytes"
	"io"
	"strings"
	"testing"

	"rbglab/embedding"
	"rbglab/embedding/sealed"
	"rbglab/internal/base/progress"
	"rbglab/internal/base/testbits"
)

func hiding(message []byte, start int) HideOptions {
	return HideOptions{
		Key: embedding.Key{{K: 10, G: 0}}, Secret: &sealed.Secret{1},
		Message: bytes.NewReader(message), Size: sealed.Unknown, Start: start,
	}
}

// revealed returns the whole messages in the blocks from the given one on.
func revealed(t *testing.T, stream []byte, from int) (messages [][]byte) {
	t.Helper()
	stream = bytes.Clone(stream)
	clear(stream[:(from-1)*shortBlock/8])
	collect := RevealOptions{Deliver: func(_ int, content io.Reader) error {
		message, err := io.ReadAll(content)
		messages = append(messages, message)
		return err
	}}
	o := hiding(nil, 1)
	s := spooledBits(t, stream, Extent{BlockBits: shortBlock})
	if _, err := Reveal(t.Context(), s, o.Key, o.Secret, collect, &progress.Meter{}); err != nil {
		t.Fatal(err)
	}
	return messages
}

func hideCertified(t *testing.T, bits []byte, blocks int, o HideOptions) *Trial {
	t.Helper()
	s := spooledBits(t, bits, Extent{BlockBits: shortBlock, Blocks: blocks})
	trial, _, err := HideCertified(t.Context(), s, o, shortPlan(t, Payload{}), &progress.Meter{})
	if err != nil {
		t.Fatal(err)
	}
	return trial
}

func TestCertifiedFramesMoveOnAndStillOpen(t *testing.T) {
	message := testbits.Bytes("message-1", 20_000)
	for _, label := range strings.Fields("a b c d e f") {
		got := revealed(t, checkOutput(t, hideCertified(t, carrier(label), 200, hiding(message, 3))), 3)
		if len(got) != 1 || !bytes.Equal(got[0], message) {
			t.Errorf("%s: the message is lost", label)
		}
	}
}

func TestSlowNoFrameComesBeforeTheStartWhenBlocksAreDropped(t *testing.T) {
	testbits.SkipUnlessSlow(t)
	dropped := 0
	for _, label := range strings.Split("abcdefghijklmnopqrstuvwxyz", "") {
		trial := hideCertified(t, carrier(label), 10, hiding([]byte("note"), 8))
		if r := trial.Result().Repair; r.Method == Replace && len(r.Blocks) > 0 && r.Blocks[0] < 8 {
			dropped++
		}
		if got := revealed(t, checkOutput(t, trial), 8); len(got) != 1 {
			t.Errorf("%s: no message from block 8 on, after %+v", label, trial.Result().Repair)
		}
	}
	if dropped == 0 {
		t.Error("no early block was dropped")
	}
}

func TestSlowCertifyingKeepsAnEarlierMessage(t *testing.T) {
	testbits.SkipUnlessSlow(t)
	first := testbits.Bytes("message-1", 1500) // nine frames
	for _, label := range strings.Split("abcdefghijkl", "") {
		var once bytes.Buffer
		s := spooledBits(t, carrier(label), Extent{BlockBits: shortBlock})
		testbits.Must(Hide(t.Context(), s, hiding(first, 1), &once, &progress.Meter{}))
		got := revealed(t, checkOutput(t, hideCertified(t, once.Bytes(), 16, hiding([]byte("second"), 1))), 1)
		if len(got) != 2 || !bytes.Equal(got[0], first) || string(got[1]) != "second" {
			t.Errorf("%s: %d messages are left", label, len(got))
		}
	}
}

func TestTheLimitOnAHeldMessageCountsItsFrames(t *testing.T) {
	o := hiding(nil, 1)
	o.Key = embedding.Key{{K: 25, G: 5}} // 666 segments: a frame of 83 bytes carries one
	o.Size = 4 << 20
	s := spooledBits(t, carrier("a"), Extent{BlockBits: shortBlock})
	_, _, err := HideCertified(t.Context(), s, o, shortPlan(t, Payload{}), &progress.Meter{})
	if err == nil || !strings.Contains(err.Error(), "over 3,224,449 bytes") {
		t.Errorf("got %v", err)
	}
}

func TestNoPlaintextReachesTheTemporaryFolder(t *testing.T) {
	draft := testbits.Must(newMessageDraft())
	defer draft.remove()
	testbits.Must(draft.WriteAt([]byte("at the laser at nine"), 21))
	testbits.Must(draft.WriteAt([]byte("meet me"), 0))
	if err := draft.fillGaps([]sealed.Gap{{Offset: 7, End: 21}, {Offset: 41, End: sealed.Unknown}}); err != nil {
		t.Fatal(err)
	}
	want := "meet me" + strings.Repeat("\x00", 14) + "at the laser at nine"
	if got := testbits.Must(io.ReadAll(draft.content())); string(got) != want {
		t.Errorf("read %q", got)
	}
	stored := testbits.Must(io.ReadAll(io.NewSectionReader(draft.file, 0, 100)))
	if len(stored) != len(want) || bytes.Contains(stored, []byte("laser")) {
		t.Errorf("the file holds %q", stored)
	}
}
