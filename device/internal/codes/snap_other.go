//go:build !amd64 || purego

package codes

import "rbglab/internal/format/word"

func fastSnapper(word.Format) snapper { return nil }
