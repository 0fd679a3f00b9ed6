package history

import (
	"math"
	"testing"
)

func TestTheBandNarrowsToTheNormalOne(t *testing.T) {
	one := perfectBand(1, 1_000_000, 178)
	if one.Bias != 0.0015 || one.FewestFailing != 0 || math.Round(one.MostFailing) != 10 {
		t.Errorf("one block: %+v", one)
	}
	many, reach := perfectBand(10_000, 1_000_000, 178), 3*math.Sqrt(failingDispersion*1.78/10_000)
	if math.Abs(many.MostFailing-1.78-reach) > 0.001 || math.Abs(many.FewestFailing-1.78+reach) > 0.001 {
		t.Errorf("many blocks: %+v, want 1.78 ± %v", many, reach)
	}
}
