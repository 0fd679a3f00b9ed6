package file

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
)

func TestOtherLayouts(t *testing.T) {
	codes := signal(300)
	rows := func(header, format string) []byte {
		return lines(header, codes, func(i int, c int32) string { return fmt.Sprintf(format, i, c) })
	}
	headed := func(heading, format string) []byte {
		return lines("", codes, func(i int, c int32) string {
			if i%100 == 0 {
				return fmt.Sprintf(heading+"\n", i/100) + fmt.Sprintf(format, i, c)
			}
			return fmt.Sprintf(format, i, c)
		})
	}
	inTurns := func(names ...string) []byte {
		return lines("", codes, func(i int, c int32) string { return fmt.Sprintf("%d,%s,%d", i, names[i%2], c) })
	}
	accounts := lines("", codes, func(_ int, c int32) string {
		return map[bool]string{true: fmt.Sprintf("(%d)", 100-c), false: fmt.Sprint(c - 100)}[c < 100]
	})
	var dump []byte
	for i, row := range slices.Collect(slices.Chunk(codes[:288], 16)) {
		dump = fmt.Appendf(dump, "[%d] %s\n", 16*i, strings.Trim(fmt.Sprint(row), "[]"))
	}
	along := func(format string) string { return strings.ReplaceAll(string(rows("", format)), "\n", "") }
	blocks := slices.Collect(slices.Chunk(codes, 100))
	check(t,
		example{name: "headings", data: headed("Block %d", "%[2]d"), want: blocks, note: `such as "Block 0"`},
		example{name: "headings like rows", data: headed("Segment,%d", "%d,%d"), want: blocks},
		example{name: "pandas' titles", data: rows("0,1,2\n", "%d,%d,%[2]d"), want: one(codes)},
		example{name: "a count", data: rows("3000\n", "%[2]d"), want: one(append([]int32{3000}, codes...)), bits: 12,
			note: "may be a title or a count"},
		example{name: "a setting", data: rows("", "%d,7,%d"), want: one(slices.Repeat([]int32{7}, 300)),
			note: "are all 7"},
		example{name: "accounts", data: accounts, refusal: "may stand for a minus"},
		example{name: "names in turn", data: inTurns("A", "B"), refusal: "several signals in turn"},
		example{name: "numbers in turn", data: inTurns("1", "2"), refusal: "several signals in turn"},
		example{name: "names in turn, of one signal", data: inTurns("A", "B"), options: Options{Channel: 1},
			want: one(codes)},
		example{name: "offsets", data: dump, refusal: "runs of samples"},
		example{name: "along rows", data: []byte(along("%[1]d,") + "\n" + along("%[2]d,") + "\n"),
			refusal: "runs of samples"},
		example{name: "another label",
			data: append(rows("", "a,%[2]d"), strings.Repeat("a,7\n", 20_000)+"b,7\nb,7\n"...),
			want: one(append(slices.Clone(codes), slices.Repeat([]int32{7}, 20_002)...)), note: `labelled "b"`},
		example{name: "long lines", data: []byte(strings.Repeat(strings.Repeat(along("%[2]d,"), 70)+"\n", 2)),
			want: slices.Repeat(one(slices.Repeat(codes, 70)), 2), note: "each line is read as a record"},
		example{name: "an index and words", refusal: "none of samples",
			data: lines(",bit\n", codes, func(i int, c int32) string { return fmt.Sprint(i, ",", c > 100) })},
		example{name: "pairs", data: []byte("[" + along("(%d, %d), ") + "(300, 1)]"), refusal: "nested lists"},
		example{name: "pandas' JSON", data: []byte(`# run 1` + "\n" + `{"v":{` + along(`"%d":%d,`) + `"300":1}}`),
			refusal: "this is JSON"},
		example{name: "a table above", data: rows(string(rows("", "%d,%d"))+"Time,Ampl\n", "%d,%d"),
			refusal: "remove the header above"},
		example{name: "settings like rows", data: rows(strings.Repeat("gain_a,2\ngain_b,5\ngain_b,7\n", 2500), "%d,%d"),
			options: Options{Channel: 1}, refusal: "remove the header above"},
	)
}

func TestNoFormatIsOfferedForATypeThatIsNotRead(t *testing.T) {
	codes := signal(3000)
	for want, data := range map[string][]byte{
		"hold float16": pack(le, mapped(codes, func(c int32) uint16 {
			single := math.Float32bits(float32(2*c-201) / 512)
			return uint16(single>>31<<15 | (single&0x7fffffff)>>13 - 112<<10)
		})),
		"hold 32-bit integers":    pack(le, shifted(codes, -100)),
		"hold big-endian float32": pack(be, voltsOf(codes)),
	} {
		if refusal := fmt.Sprint(fromPipe(data, Options{}).err); len(offers(refusal)) > 0 ||
			!strings.Contains(refusal, want) {
			t.Errorf("got %s, want %q and no offer", refusal, want)
		}
	}
}
