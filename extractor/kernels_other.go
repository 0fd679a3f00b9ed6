//go:build !amd64 || purego

package extractor

func differentiate(values []int32, order int) []int32 { return differentiatePlain(values, order) }

func join(values []int32, width uint) []int32 { return joinPlain(values, width) }

func multipliers() []multiplierKind { return []multiplierKind{{"plain", newTableMultiplier}} }
