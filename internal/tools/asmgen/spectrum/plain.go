package main

import (
	"fmt"
	"strings"
)

// plainButterflies returns the Go twins of the passes, one function a radix.
func plainButterflies() string {
	var out strings.Builder
	out.WriteString("func plainPasses[T float]() [maxRadix + 1]passes[T] {\nreturn [...]passes[T]{\n")
	for _, radix := range radices {
		fmt.Fprintf(&out, "%d: passesOf(butterflies%[1]d[T]),\n", radix)
	}
	out.WriteString("}\n}\n")
	for _, radix := range radices {
		fmt.Fprintf(&out, `
func butterflies%d[T float](data []vector[T], twiddles []phasor[T], span int) {
for ; len(data) > 0; data = data[%[1]d*span:] {
for j := range span {
`, radix)
		for q := range radix {
			fmt.Fprintf(&out, "x%d := &data[j+%[1]d*span]\n", q)
		}
		fmt.Fprintf(&out, "if j == 0 {\n%scontinue\n}\n", plainLanes(radix, false))
		fmt.Fprintf(&out, "w := (*[%d]phasor[T])(twiddles[%[1]d*j:])\n%s}\n}\n}\n", radix-1, plainLanes(radix, true))
	}
	return out.String()
}

// plainLanes returns a loop that does one butterfly in every lane.
func plainLanes(radix int, twiddled bool) string {
	var p program
	named := func(format string, i int) pair {
		return pair{&value{goText: fmt.Sprintf(format, i, "re")}, &value{goText: fmt.Sprintf(format, i, "im")}}
	}
	p.dft(radix, func(j int) pair { return named("x%d.%s[l]", j) }, func(k int, y pair) {
		if twiddled && k > 0 {
			y = p.product(y, named("w[%d].%s", k-1))
		}
		p.step(&value{kind: stored, args: []*value{y.re, y.im},
			goText: fmt.Sprintf("x%d.re[l], x%[1]d.im[l] = %%s, %%s", k)})
	})

	var out strings.Builder
	names := map[*value]string{}
	for i, step := range p.steps {
		var args []any
		for _, arg := range step.args {
			switch arg.kind {
			case loaded:
				args = append(args, arg.goText)
			case constant:
				args = append(args, fmt.Sprint(arg.number))
			default:
				args = append(args, names[arg])
			}
		}
		if step.kind != stored {
			names[step] = fmt.Sprint("t", i)
			out.WriteString(names[step] + " := ")
		}
		fmt.Fprintf(&out, step.goText+"\n", args...)
	}
	return "for l := range lanes {\n" + out.String() + "}\n"
}
