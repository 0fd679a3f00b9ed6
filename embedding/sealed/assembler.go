package sealed

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"sort"
)

// Assembler puts frames back into messages, whatever their order, and however
// they are interleaved or repeated. It keeps no data, only a few words for
// each message and each gap. Messages are numbered from 1 as they are first seen.
type Assembler struct {
	// Create returns the place for a new message's bytes. It is required.
	Create func(number int) (io.WriterAt, error)
	// Done, if set, is called once when a message is complete. No write to it follows.
	Done func(number int) error

	byID  map[ID]*assembly
	order []*assembly
}

// assembly is one message under way.
type assembly struct {
	Message // but for Missing
	out     io.WriterAt
	payload int64
	runs    []run // the frames received, ascending, with gaps between them
	seen    int   // one more than the highest index seen, damaged frames included
}

// run is the frames from index first up to, but without, end.
type run struct{ first, end int }

// Add takes a frame from Receiver.Open and writes its data, unless it has it already.
func (a *Assembler) Add(f Frame) error {
	if f.payload == 0 {
		return errors.New("the frame was not opened from a block: add only frames that Receiver.Open returned")
	}
	if f.format != format {
		return fmt.Errorf("a frame is in format %d and this program reads format %d: use a newer rbglab", f.format, format)
	}
	m, err := a.assemblyOf(f)
	if err != nil {
		return err
	}
	if err := m.noteExtent(f); err != nil {
		return err
	}
	i := sort.Search(len(m.runs), func(i int) bool { return m.runs[i].end > f.Index })
	switch {
	case f.Damaged:
		m.Damaged++
		return nil
	case i < len(m.runs) && m.runs[i].first <= f.Index:
		m.Duplicates++
		return nil
	}
	if _, err := m.out.WriteAt(f.Data, f.Offset); err != nil {
		return fmt.Errorf("cannot write message %d: %w", m.Number, err)
	}
	m.insert(i, f.Index)
	m.Frames++
	m.Bytes += int64(len(f.Data))
	if a.Done != nil && m.Size >= 0 && m.Frames == m.seen {
		return a.Done(m.Number)
	}
	return nil
}

func (a *Assembler) assemblyOf(f Frame) (*assembly, error) {
	if m := a.byID[f.Message]; m != nil {
		return m, nil
	}
	m := &assembly{Message: Message{Number: len(a.order) + 1, Size: Unknown}, payload: int64(f.payload)}
	var err error
	if m.out, err = a.Create(m.Number); err != nil {
		return nil, err
	}
	if a.byID == nil {
		a.byID = map[ID]*assembly{}
	}
	a.byID[f.Message] = m
	a.order = append(a.order, m)
	return m, nil
}

// noteExtent learns from f how long the message is, at least or exactly.
func (m *assembly) noteExtent(f Frame) error {
	end := f.Offset + int64(f.length)
	agrees := !f.Last || f.Index >= m.seen
	if m.Size != Unknown {
		agrees = f.Index < m.seen-1 && !f.Last || f.Index == m.seen-1 && f.Last && end == m.Size
	}
	if !agrees {
		return fmt.Errorf("the frames of message %d disagree on its length: "+
			"the sender's randomness is faulty or the key has leaked, so make a new key", m.Number)
	}
	m.seen = max(m.seen, f.Index+1)
	if f.Last {
		m.Size = end
	}
	return nil
}

// insert puts a frame before runs[i] and joins it to the runs that it touches.
func (m *assembly) insert(i, index int) {
	joined, from, to := run{index, index + 1}, i, i
	if i > 0 && m.runs[i-1].end == index {
		joined.first, from = m.runs[i-1].first, i-1
	}
	if i < len(m.runs) && m.runs[i].first == index+1 {
		joined.end, to = m.runs[i].end, i+1
	}
	m.runs = slices.Replace(m.runs, from, to, joined)
}

// Messages says how far each message has come.
func (a *Assembler) Messages() []Message {
	messages := make([]Message, len(a.order))
	for i, m := range a.order {
		messages[i] = m.Message
		messages[i].Missing = m.gaps()
	}
	return messages
}

func (m *assembly) gaps() []Gap {
	var gaps []Gap
	next := 0
	add := func(lastFrame int, end int64) {
		gaps = append(gaps, Gap{FirstFrame: next + 1, LastFrame: lastFrame, Offset: int64(next) * m.payload, End: end})
	}
	for _, r := range m.runs {
		if r.first > next {
			add(r.first, int64(r.first)*m.payload)
		}
		next = r.end
	}
	if m.Size == Unknown {
		add(Unknown, Unknown)
	} else if next < m.seen {
		add(m.seen, m.Size)
	}
	return gaps
}
