//go:build !unix

package emulator

import "errors"

const hasPtys = false

func listenPty() (listener, error) {
	return nil, errors.New("this system has no ptys: listen on a loopback address, such as 127.0.0.1:5555")
}
