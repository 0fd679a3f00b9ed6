package link

import "github.com/ebitengine/purego"

func visaPaths() []string {
	return []string{"/Library/Frameworks/VISA.framework/VISA", "/Library/Frameworks/RsVisa.framework/RsVisa"}
}

func loadLibrary(path string) (uintptr, error) { return purego.Dlopen(path, purego.RTLD_LAZY) }

func findFunction(library uintptr, name string) (uintptr, error) { return purego.Dlsym(library, name) }
