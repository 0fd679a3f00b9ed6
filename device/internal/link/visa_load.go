//go:build windows || darwin

package link

import (
	"fmt"
	"os"
	"sync"

	"github.com/ebitengine/purego"

	"rbglab/internal/advice"
)

// usesVISA says that USB and GPIB instruments are reached through a VISA library.
const usesVISA = true

var loaded struct {
	sync.Mutex
	library *visaLibrary
}

// systemVISA loads the installed library on first use.
func systemVISA() (*visaLibrary, error) {
	loaded.Lock()
	defer loaded.Unlock()
	if loaded.library != nil {
		return loaded.library, nil
	}
	var failure error = errNoVISA
	for _, path := range visaPaths() {
		if _, err := os.Stat(path); err != nil {
			continue
		}
		library, err := bindVISA(path)
		if err == nil {
			loaded.library = library
			return library, nil
		}
		failure = advice.Errorf("cannot use %s (%v)", path, Reason(err)).
			Try("install a VISA that is built for this processor, or use LAN and give the scope's IP address")
	}
	return nil, failure
}

func bindVISA(path string) (*visaLibrary, error) {
	handle, err := loadLibrary(path)
	if err != nil {
		return nil, err
	}
	l := new(visaLibrary)
	var openDefaultRM func(session *uint32) visaStatus
	for name, function := range map[string]any{
		"viOpenDefaultRM": &openDefaultRM,
		"viFindRsrc":      &l.findRsrc,
		"viFindNext":      &l.findNext,
		"viParseRsrcEx":   &l.parseRsrcEx,
		"viOpen":          &l.open,
		"viSetAttribute":  &l.setAttribute,
		"viRead":          &l.read,
		"viWrite":         &l.write,
		"viClear":         &l.clear,
		"viTerminate":     &l.terminate,
		"viClose":         &l.close,
		"viStatusDesc":    &l.statusDesc,
	} {
		entry, err := findFunction(handle, name)
		if err != nil {
			return nil, fmt.Errorf("it lacks %s", name)
		}
		purego.RegisterFunc(function, entry)
	}
	if status := openDefaultRM(&l.manager); status < 0 {
		return nil, fmt.Errorf("its resource manager fails with 0x%08X", uint32(status))
	}
	return l, nil
}
