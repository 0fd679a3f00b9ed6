package extractor

// A fast ADC has several cores, which take the samples in turn.

const (
	maxCores = 16

	minCoreRecord = 16 * maxCores // in a shorter record some cores have far more samples than others
	minLoneRecord = 1 << 15
)

// inStep groups the records that are counted together. A record may begin with any core, so one of at
// least lone samples stands alone. Shorter ones say too little alone, and are taken to begin with the same.
func inStep(records [][]int32, lone int) (groups [][][]int32) {
	var short [][]int32
	for _, record := range records {
		if len(record) >= lone {
			groups = append(groups, [][]int32{record})
		} else if len(record) >= minCoreRecord {
			short = append(short, record)
		}
	}
	if short != nil {
		groups = append(groups, short)
	}
	return groups
}

// countByCore returns for each core how often each code less base came, modulo size, a power of two.
func countByCore(records [][]int32, cores, base, size int) [][]int32 {
	table := make([]int32, cores*size)
	for _, record := range records {
		row := 0
		for _, code := range record {
			table[row+(int(code)-base)&(size-1)]++
			row += size
			if row == len(table) {
				row = 0
			}
		}
	}
	counts := make([][]int32, cores)
	for core := range counts {
		counts[core] = table[core*size:][:size]
	}
	return counts
}

// lastSamples returns the end of the records, of at most limit samples.
func lastSamples(records [][]int32, limit int) [][]int32 {
	for i := len(records) - 1; i >= 0; i-- {
		if len(records[i]) >= limit {
			return append([][]int32{records[i][len(records[i])-limit:]}, records[i+1:]...)
		}
		limit -= len(records[i])
	}
	return records
}
