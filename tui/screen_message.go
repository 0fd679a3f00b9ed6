package tui

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"

	"rbglab/internal/base/textio"
	"rbglab/internal/bench"
	"rbglab/internal/lab"
	"rbglab/internal/report"
)

const sampleMessage = "Meet me at the laser at noon."

// messageScreen is the paper's Fig. 4: a sender, the channel, a receiver and an eavesdropper.
type messageScreen struct {
	*panel
	line, path string // the message is the file at path, or else the line
	seal       bool
	keyPath    string    // of the last stream written
	earlier    *lab.Demo // of the message before, which the bench keeps if this one fails or is stopped
}

func (*messageScreen) title() string { return "Message" }

func (m *messageScreen) keys() []binding {
	other := "sealed"
	if m.seal {
		other = "raw"
	}
	return []binding{
		onKey("enter", "type", "type a line and send it", m.askForLine),
		onKey("f", "file", "choose a file and send it", m.askForMessageFile),
		onKey("m", other, "switch between the paper's raw mode and sealed, and send again", func() {
			m.sendWith(func() { m.seal = !m.seal })
		}),
		m.runKey(bench.DemoJob, "send", "send again, or stop", m.send),
		onKey("w", "write stream", "write the message, sealed, as a stream of bits with a key file", m.writeStream),
	}
}

func (m *messageScreen) askForLine() {
	m.choose("Message", "It goes through the source's bits with the key of Embed.", newField(m.text()), func(line string) {
		m.line = line
		m.path = ""
	})
}

func (m *messageScreen) askForMessageFile() {
	const hint = "It is sent on the screen only; w writes a stream."
	m.choose("File", hint, newPathField(m.path), func(path string) { m.path = path })
}

func (m *messageScreen) text() string { return cmp.Or(m.line, sampleMessage) }

func (m *messageScreen) choose(label, hint string, f field, set func(string)) {
	m.ask(label, hint, f, func(text string) error {
		if text == "" {
			return errors.New("there is nothing to send: type something, or press esc")
		}
		m.sendWith(func() { set(text) })
		return nil
	})
}

// sendWith makes a change and sends. Only another screen's job is worth a question.
func (m *messageScreen) sendWith(change func()) {
	do := func() {
		change()
		m.send()
	}
	if m.running(bench.DemoJob) && !m.startDropsBits() {
		do()
		return
	}
	m.confirmStart("send", do)
}

func (m *messageScreen) send() {
	m.earlier = m.state.Demo
	m.bench.StartDemo(m.text(), m.path, m.seal)
}

// demo returns what became of the message on screen, or nil if it has not arrived.
func (m *messageScreen) demo() *lab.Demo {
	if m.running(bench.DemoJob) || m.state.Demo == m.earlier {
		return nil
	}
	return m.state.Demo
}

func (m *messageScreen) view(width, height int) []string {
	d := m.demo()
	p := m.state.Profile
	mode := "RAW"
	key := p.Key
	if m.seal {
		mode = "SEALED"
	}
	capacity := "capacity " + textio.Count(lab.Capacity(p, m.seal), "byte") + " a block"
	var stale []string
	if d != nil && m.state.DemoStale {
		key = d.Key
		capacity = keyStyle.render("s") + " sends again"
		stale = staleLine(true, d.Result)
	}
	head := slices.Concat([]string{m.statusLine(bench.DemoJob, violet.bold().render(mode)+"  "+keyTitle(key, false),
		capacity, width)},
		stale, m.failure(bench.DemoJob, width, 3))

	const senderHeight, lowestChannel, lowestEnds = 3, 6, 5
	room := height - len(head)
	if room >= senderHeight+lowestEnds+1 {
		head = append(head, m.sender(d, width, senderHeight)...)
		room -= senderHeight
	}
	ends := clamp(room*2/5, 7, 12)
	channel := []string{" " + channelNote(d)}
	if room-ends >= lowestChannel {
		channel = m.channel(d, width, room-ends)
	}
	ends = room - len(channel)
	return slices.Concat(head, channel, beside(m.receiver(d, width/2, ends), m.eavesdropper(d, width-width/2, ends)))
}

func (m *messageScreen) sender(d *lab.Demo, width, height int) []string {
	text := m.text()
	note := "plain Eq. 3, no cipher"
	if m.path != "" {
		text = "the file " + m.path
	}
	if m.seal {
		note = "encrypted with XChaCha20-Poly1305, then embedded"
	}
	if d != nil {
		size := textio.Count(len(d.Sent), "byte")
		if d.Repeats > 1 {
			size += fmt.Sprintf(" ×%d, as steady traffic,", d.Repeats)
		}
		note = fmt.Sprintf("%s in %s; %s", size, textio.Count(d.Carrying, "block"), note)
	}
	return box("Sender", faint.render(note), paragraph(plain, text, width-2, height-2), width, height)
}

func (m *messageScreen) channel(d *lab.Demo, width, height int) []string {
	if d == nil {
		idle := []string{"",
			" " + keyStyle.render("s") + " sends this message; " + keyStyle.render("enter") + " types another."}
		if m.running(bench.DemoJob) {
			idle = nil
		}
		return box("Channel", "", idle, width, height)
	}
	return box("Channel: the first segments, * where a bit changed", channelNote(d),
		diagram(d.Segments, true, width-2, height-2), width, height)
}

func channelNote(d *lab.Demo) string {
	if d == nil {
		return ""
	}
	c := d.Outcome()
	return fmt.Sprintf("%s in %s (original: %s); %s changed", findingWords(c.Finding), textio.Count(c.Blocks, "block"),
		report.ShortFinding(d.Original.Finding), textio.Count(d.Changed, "bit"))
}

// excerpt wraps as much of a message as fits.
func excerpt(look style, message []byte, width, height int) []string {
	return paragraph(look, string(first(message, 4*width*height)), width, height)
}

func (m *messageScreen) receiver(d *lab.Demo, width, height int) []string {
	const title = "Receiver, with the key"
	if d == nil {
		return box(title, "", nil, width, height)
	}
	note := bad.render("differs from what was sent")
	if bytes.Equal(d.Received, d.Sent) {
		note = good.render("identical to what was sent")
	}
	return box(title, note, excerpt(strong, d.Received, width-2, height-2), width, height)
}

func (m *messageScreen) eavesdropper(d *lab.Demo, width, height int) []string {
	const title = "Eavesdropper's audit"
	switch {
	case d == nil:
		return box(title, "", nil, width, height)
	case d.Audit == nil:
		return box(title, "", paragraph(faint, "The blocks are too short to audit.", width-2, height-2), width, height)
	}
	lines := paragraph(plain, d.Audit.Summary(), width-2, 3)
	note := good.render("finds nothing")
	switch {
	case d.Overheard != nil:
		lines = append(lines, excerpt(bad.bold(), d.Overheard, width-2, height-2-len(lines))...)
		note = bad.render("recovers a key and reads with it")
	case len(d.Audit.Rules) > 0:
		note = bad.render("sees that something is embedded")
	case len(d.Audit.Degenerate) > 0:
		note = warn.render("finds a flaw of the source")
	}
	return box(title, note, lines, width, height)
}
