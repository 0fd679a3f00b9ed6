//go:build !amd64 || purego

package spectrum

func assembly() []*kernels[float32] { return nil }
