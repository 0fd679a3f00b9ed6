package audit

// This file decides what is searched. docs/audit.md gives the main cases as a table.

const (
	usualGap     = 5    // the paper's G, and the default
	overlap      = 32   // how far past its period a rule may reach where the span is limited
	maxGap       = 10   // the largest G, of either sign, where G is limited
	countedBytes = 4096 // of the message, that a search for a bias reads
)

// pass is one search, run at each period from lowest to highest.
type pass struct {
	propose         proposer
	lowest, highest int
}

// proposer returns patterns that may hold at a period, the most promising first.
type proposer func(s *scratch, b *block, period int) []pattern

// plan lists the passes for a block. Those for fixed rules come first, because
// their findings are the sharper; the first finding ends the search.
func plan(b *block, deep bool) []job {
	const all = PeriodLimit
	passes := []pass{
		{sourceFlaws, 1, 1},
		{paperRules, 1, all},
		{anyTapsAnyPhase(fold.head), 1, 112},
		{anyTapsAligned, 113, 288},
		{textAligned, 15, 80}, // below that, eight periods are within the reach of the other passes
	}
	if deep {
		passes = append(passes, []pass{
			{anyTapsAligned, 1, 112}, // its narrower window makes do with a shorter message
			{paperRulesAnyPhase(fold.head), 1, all},
			{paperRulesAnyPhase(fold.tail), 1, all},
			{anyTapsAnyPhase(fold.head), 113, 304},
			{anyTapsAnyPhase(fold.tail), 1, 304},
			{textAligned, 81, 304},
			{textAnyPhase(fold.head), 15, 120},
			{textAnyPhase(fold.tail), 15, 88},
			{anyTapsAligned, 305, all},
			{biasedPaperRules, 1, all},
			{biasedShortRules, 1, 96},
			{biasedAnyTaps, 2, 80},
		}...)
	}
	var jobs []job
	for _, p := range passes {
		for period := p.lowest; period <= min(p.highest, b.maxPeriod); period++ {
			jobs = append(jobs, job{p.propose, period})
		}
	}
	return jobs
}

// end picks the rows at one end of a block. In a stream that starts mid-segment the
// embedder's block restarts somewhere in ours, and one end is clear of that.
type end func(f fold, rows int) fold

// paperRules tries the paper's two schemes, without a message or with ASCII text.
func paperRules(_ *scratch, b *block, period int) (found []pattern) {
	k := max(period-usualGap, 1)
	families := []family{runsFrom(0, period+overlap), triples(0, k-1), runsOf(k, period)}
	for _, f := range families {
		found = f.fixedIn(found, b, period, 0, period)
	}
	if period > 288 {
		families = families[:2] // text at any phase is left to the deep search
	}
	for _, f := range families {
		for bit := range 8 {
			found = f.fixedIn(found, b, period, bit*period, 8*period)
		}
	}
	return found
}

func paperRulesAnyPhase(at end) proposer {
	return func(s *scratch, b *block, period int) []pattern {
		return s.hashingSearch(b, period, at(foldOf(0, b.n, period, 2*period+2*overlap), 64))
	}
}

// anyTapsAligned looks where a key puts its first segment. If one block has too
// few rows for that, the block before adds its own.
func anyTapsAligned(s *scratch, b *block, period int) []pattern {
	width := roundUp(period + overlap)
	own := foldOf(0, b.n, period, width)
	if lacking := width + spareRows - own.rows; lacking > 0 && lacking <= own.rows && b.previous != nil {
		if found := s.dependencies(period, part{b.bits, own}, part{b.previous.bits, own.head(lacking)}); found != nil {
			return found
		}
	}
	return s.eliminationSearch(b, period, window(0, b.n, period, width))
}

func anyTapsAnyPhase(at end) proposer {
	return func(s *scratch, b *block, period int) []pattern {
		f := window(0, b.n, period, 2*period+overlap)
		return s.eliminationSearch(b, period, at(f, f.width+spareRows))
	}
}

// textAligned takes every eighth segment: the top bit of ASCII is fixed.
func textAligned(s *scratch, b *block, period int) []pattern {
	return s.eachBitOfByte(b, period, period+overlap/2, fold.head)
}

func textAnyPhase(at end) proposer {
	return func(s *scratch, b *block, period int) []pattern {
		return s.eachBitOfByte(b, period, 2*period+overlap/2, at)
	}
}

func (s *scratch) eachBitOfByte(b *block, period, width int, at end) (found []pattern) {
	for bit := 0; bit < 8 && found == nil; bit++ {
		f := window(bit*period, b.n, 8*period, width)
		found = s.eliminationSearch(b, period, at(f, f.width+spareRows))
	}
	return found
}

// biasedPaperRules tries the paper's two schemes with any biased message, and single biased positions.
func biasedPaperRules(s *scratch, b *block, period int) []pattern {
	k := max(period-usualGap, 1)
	families := []family{runsFrom(0, period+overlap), runsOf(k, period), triples(0, k-1)}
	if period <= 128 {
		families = append(families, runsOf(1, period), pairsTo(k-1))
	}
	return s.countingSearch(b, period, countedBytes, families)
}

// biasedShortRules assumes less than biasedPaperRules, and pays by reading fewer rows.
func biasedShortRules(s *scratch, b *block, period int) []pattern {
	k := max(period-usualGap, 1)
	var families []family
	for last := 2; last < period+overlap/2; last++ {
		families = append(families, triples(0, last)) // any G
	}
	for gap := -maxGap; gap <= min(maxGap, period-2); gap++ {
		families = append(families, runsOf(period-gap, period)) // any phase
	}
	for first := 1; first < period; first++ {
		families = append(families, triples(first, k-1)) // any m
		if period <= 64 {
			families = append(families, triples(first, first+k-1)) // any phase
		}
	}
	return s.countingSearch(b, period, countedBytes/8, families)
}

func biasedAnyTaps(s *scratch, b *block, period int) (found []pattern) {
	const rounds = 80
	for bit := 0; bit < 8 && found == nil; bit++ {
		found = s.informationSetSearch(b, period, foldOf(bit*period, b.n, 8*period, period), rounds)
	}
	return found
}
