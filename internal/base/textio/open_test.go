package textio

import (
	"errors"
	"testing"
)

func TestWithoutFullStop(t *testing.T) {
	for _, text := range []string{"Access is denied", "Access is denied.", "Access is denied.\r\n"} {
		cause := errors.New(text)
		if err := WithoutFullStop(cause); err.Error() != "Access is denied" || !errors.Is(err, cause) {
			t.Errorf("%q became %q", text, err)
		}
	}
}
