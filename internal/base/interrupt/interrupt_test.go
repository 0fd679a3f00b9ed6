package interrupt

import (
	"context"
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"
	"testing/synctest"
	"time"
)

func TestReaderPassesDataOn(t *testing.T) {
	const text = "some bytes from a pipe"
	if err := iotest.TestReader(Reader(t.Context(), strings.NewReader(text)), []byte(text)); err != nil {
		t.Error(err)
	}
}

func TestCancellingEndsAWaitOnAPipe(t *testing.T) {
	r, w := io.Pipe()
	defer r.Close()
	ctx, cancel := context.WithCancel(t.Context())
	go func() {
		_, _ = r.Read(make([]byte, 1)) // the write is now under way, and stalls
		cancel()
	}()
	if _, err := Writer(ctx, w).Write([]byte("ab")); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestAPanicBecomesAnError(t *testing.T) {
	_, err := Call(t.Context(), func() (int, error) { panic("boom") })
	fault, ok := errors.AsType[*PanicError](err)
	if !ok || !strings.Contains(err.Error(), "boom") || !strings.Contains(string(fault.Stack), "interrupt_test.go") {
		t.Errorf("got %v, want the cause and the stack", err)
	}
}

func TestAnEndThatTheSignalCausedIsNoEnd(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		if text, err := io.ReadAll(Reader(ctx, strings.NewReader("whole"))); err != nil || string(text) != "whole" {
			t.Errorf("got %q, %v", text, err)
		}
		time.AfterFunc(time.Millisecond, cancel)
		if _, err := io.ReadAll(Reader(ctx, strings.NewReader("cut o"))); !errors.Is(err, context.Canceled) {
			t.Errorf("got %v", err)
		}
	})
}
