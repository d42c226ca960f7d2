package source

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/phaseret/phaseret/internal/format/facility"
)

// OpenSeries is Open, except that it takes what a shell made of a pattern as
// it would take the pattern: in natural order, without strays, and with a
// damaged member in its place.
func (v Views) OpenSeries(inputs ...string) (*Sequence, error) {
	if !looksExpanded(inputs) {
		return v.Open(inputs...)
	}
	found, err := v.gather(filepath.Dir(inputs[0]), slices.Clone(inputs), "", facility.Projections)
	if err == nil {
		err = v.Layout.arrange(&found)
	}
	if err != nil {
		return nil, err
	}
	s := &Sequence{shape: found.shape, warnings: found.warnings, files: found.files, channel: v.Channel, layout: v.Layout}
	for _, f := range found.files {
		s.ends = append(s.ends, s.Len()+f.frames)
	}
	return s, nil
}

// looksExpanded reports files that are in a shell's order, and of which most
// differ only in their numbers or some are named as flats or darks. Any other order is the user's own.
func looksExpanded(inputs []string) bool {
	var files []file
	families, most := map[string]int{}, 0
	for _, input := range inputs {
		if _, err := os.Lstat(input); err != nil {
			return false
		}
		if info, err := os.Stat(input); err != nil || !info.IsDir() {
			files = append(files, file{path: input})
			families[family(input)]++
			most = max(most, families[family(input)])
		}
	}
	roles := byRole(files)
	mixed := len(roles[facility.Flats])+len(roles[facility.Darks]) > 0
	return (mixed || most > 1 && 2*most > len(inputs)) && (slices.IsSorted(inputs) || slices.IsSortedFunc(inputs, compareCollated))
}

// compareCollated ignores case and punctuation, as many locales do.
func compareCollated(a, b string) int {
	key := func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}
	return strings.Compare(strings.Map(key, a), strings.Map(key, b))
}
