package link

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net"
	"os"
	"time"

	"rbglab/internal/advice"
	"rbglab/internal/base/textio"
)

var (
	// ErrTimeout is wrapped by the error for a device that stayed silent.
	ErrTimeout = errors.New("timeout")
	// ErrChatter is what Clear returns for a device that will not fall silent.
	ErrChatter = errors.New("the device sends data unasked")
	// ErrCutReply is wrapped by the error for a reply that a scope's USB firmware cut short.
	ErrCutReply = errors.New("the scope cut its reply at 52 bytes")
)

var (
	errNoSuchPort = advice.Errorf("no such port").Try("check the cable, and see %v", advice.ListPorts)
	errInUse      = advice.Errorf("the port is in use").Try("close the serial monitor or other program that has it")
	errLocked     = advice.Errorf("the instrument is in use").Try("close the other program that has it")
	errBusy       = advice.Errorf("the instrument takes no more connections").
			Try("close other programs that use it, or switch it off and on")
	errUnknownHost = advice.Errorf("unknown host").Try("check its name, or give its IP address")
	errNoPrologix  = advice.Errorf("no Prologix adapter was found").Try(nameTheAdapter, advice.ListPorts, advice.GPIB)
)

const nameTheAdapter = "give the adapter's port, from %v, and the instrument's address as %v"

func errSilent(wait time.Duration) error {
	return fmt.Errorf("%w: nothing came for %v", ErrTimeout, wait)
}

func errDeaf(wait time.Duration) error {
	return fmt.Errorf("%w: the device took no data for %v", ErrTimeout, wait)
}

// lost words the failure of an open link.
func lost(err error) error {
	if err == nil || isAdvised(err) || errors.Is(err, ErrTimeout) {
		return err
	}
	if errors.Is(err, os.ErrDeadlineExceeded) {
		return Reason(err)
	}
	return fmt.Errorf("link dropped: %w", Reason(err))
}

// unreachable words the failure to open a link over the network.
func unreachable(err error, remedy string) error {
	if _, isLookup := errors.AsType[*net.DNSError](err); isLookup {
		return errUnknownHost
	}
	if isAdvised(err) {
		return err
	}
	return advice.Errorf("%v", Reason(err)).Try("%s", remedy)
}

func isAdvised(err error) bool {
	_, advised := errors.AsType[*advice.Error](err)
	return advised
}

// Reason returns an error of the system as part of a sentence: without the
// call, the addresses, or the full stop that Windows adds.
func Reason(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return errors.New("the other end closed it")
	}
	if errors.Is(err, os.ErrDeadlineExceeded) {
		return fmt.Errorf("%w: the device does not answer", ErrTimeout)
	}
	if network, ok := errors.AsType[*net.OpError](err); ok {
		err = network.Err
	}
	if call, ok := errors.AsType[*os.SyscallError](err); ok {
		err = call.Err
	}
	if file, ok := errors.AsType[*fs.PathError](err); ok {
		err = file.Err
	}
	return textio.WithoutFullStop(err)
}
