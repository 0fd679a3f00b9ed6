package sealed

import (
	"encoding/hex"
	"errors"
	"fmt"
	"io"
)

const redacted = "(secret)"

// Secret is the cipher's key. Packages fmt, json, toml and slog show a
// placeholder for it; only Hex gives its value. Package fmt cannot ask the
// unexported field of a struct, so keep a pointer there.
type Secret [32]byte

// NewSecret draws a secret. Outside tests, random is crypto/rand.Reader.
func NewSecret(random io.Reader) (Secret, error) {
	var s Secret
	if _, err := io.ReadFull(random, s[:]); err != nil {
		return Secret{}, fmt.Errorf("cannot draw a secret: %w", err)
	}
	return s, nil
}

// ParseSecret is the inverse of Hex. Its error does not quote the text.
func ParseSecret(text string) (Secret, error) {
	raw, err := hex.DecodeString(text)
	if err != nil || len(raw) != len(Secret{}) {
		return Secret{}, errors.New("the secret is not 64 hexadecimal digits: copy the key again or make a new one")
	}
	return Secret(raw), nil
}

// Hex returns the secret itself as 64 hexadecimal digits, for a key file.
func (s Secret) Hex() string { return hex.EncodeToString(s[:]) }

// Format prints a placeholder for every verb.
func (Secret) Format(f fmt.State, _ rune) { _, _ = io.WriteString(f, redacted) }

// MarshalText gives a placeholder.
func (Secret) MarshalText() ([]byte, error) { return []byte(redacted), nil }
