package connect

import "rbglab/device/internal/link"

// UseNetwork makes every link over the network open through dial.
func UseNetwork(dial link.DialFunc) { dialNetwork = dial }
