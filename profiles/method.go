package profiles

import (
	"rbglab/extractor"
	"rbglab/internal/advice"
)

// ownSettings leaves out what belongs to another method. The order and the LSBs
// stay, since every profile has them and they are wanted again if the method is changed.
func ownSettings(s extractor.Settings) extractor.Settings {
	own := s.InForce()
	own.Order, own.LSBs = s.Order, s.LSBs
	return own
}

// checkMethod refuses keys that the file's method would ignore.
func checkMethod(s extractor.Settings) error {
	for _, key := range []struct {
		setting advice.Setting
		given   bool
		of      extractor.Method
	}{
		{advice.XORDelay, s.XORDelay != 0, extractor.XOR},
		{advice.Reverse, s.Reverse, extractor.XOR},
		{advice.MinEntropy, s.MinEntropy != 0, extractor.Toeplitz},
		{advice.HashIn, s.HashIn != 0, extractor.Toeplitz},
		{advice.HashOut, s.HashOut != 0, extractor.Toeplitz},
		{advice.Matrix, s.MatrixFile != "", extractor.Toeplitz},
	} {
		if key.given && s.Method != key.of {
			return advice.Errorf("%v is no setting of the method %v", key.setting, s.Method).
				Try("leave it out, or give %v", advice.Method.To(key.of.String()))
		}
	}
	return nil
}
