package advice

// The settings of the extraction methods.
const (
	Method     Setting = "method"
	XORDelay   Setting = "xor_delay"
	Reverse    Setting = "reverse"
	MinEntropy Setting = "min_entropy"
	HashIn     Setting = "hash_in"
	HashOut    Setting = "hash_out"
	Matrix     Setting = "matrix"
)
