package scpi

import (
	"bufio"
	"strings"
	"testing"
)

func TestTextForSamplesIsNotBlamedOnTheCable(t *testing.T) {
	_, err := readBlock(bufio.NewReader(strings.NewReader("12,13,11\n")), nil, blockSize{}, func() {})
	scope := &Scope{step: StepTransfer}
	if got := scope.Advise(err).Error(); !strings.Contains(got, "binary samples") || strings.Contains(got, "cable") {
		t.Error(got)
	}
}
