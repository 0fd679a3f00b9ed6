package link

import (
	"path/filepath"

	"golang.org/x/sys/windows"
)

// visaPaths looks in the system folder alone, so that no library in a folder of
// data is run. Some vendors keep the name visa32.dll for their 64-bit library.
func visaPaths() []string {
	system, err := windows.GetSystemDirectory()
	if err != nil {
		return nil
	}
	return []string{filepath.Join(system, "visa64.dll"), filepath.Join(system, "visa32.dll")}
}

func loadLibrary(path string) (uintptr, error) {
	handle, err := windows.LoadLibraryEx(path, 0, windows.LOAD_WITH_ALTERED_SEARCH_PATH)
	return uintptr(handle), err
}

func findFunction(library uintptr, name string) (uintptr, error) {
	return windows.GetProcAddress(windows.Handle(library), name)
}
