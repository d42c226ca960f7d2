package source

import (
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/phaseret/phaseret/internal/format/facility"
)

var (
	angleBefore = regexp.MustCompile(`(^|[^a-z])(ang(le)?|theta|omega|phi|s?rot(ation)?)[_= ]?$`)
	// A unit may be followed by the next field of a name, but is not the start of a word.
	angleAfter  = regexp.MustCompile(`^[_ ]?(°|(deg(rees?)?|(rad)(ians?)?)([^a-z]|$))`)
	errNoSeries = errors.New("their numbers do not correspond")
)

// NameAngles reads an angle from each of the paths of a series. It is the number that
// varies or, of several, the one that a word such as deg marks, or else the only one that is no counter.
// radians reports that the names say so.
func NameAngles(paths []string) (angles []float64, radians bool, err error) {
	files := make([]file, len(paths))
	for i, path := range paths {
		path, _ = facility.Split(path)
		files[i].path = strings.TrimSuffix(path, filepath.Ext(path))
	}
	numbers := numbersOf(files, decimalNumber)
	if numbers == nil {
		return nil, false, errNoSeries
	}
	name := strings.ToLower(files[0].path)
	places := decimalNumber.FindAllStringIndex(name, -1)
	column := func(k int) (values []float64) {
		for _, row := range numbers {
			values = append(values, row[k])
		}
		return values
	}
	var varying, withUnit, withWord, uncounted []int
	for k, at := range places {
		values := column(k)
		if slices.Min(values) == slices.Max(values) || math.IsInf(slices.Max(values)-slices.Min(values), 0) {
			continue
		}
		varying = append(varying, k)
		if angleAfter.MatchString(name[at[1]:]) {
			withUnit = append(withUnit, k)
		}
		if angleBefore.MatchString(name[:at[0]]) {
			withWord = append(withWord, k)
		}
		if !isCounter(values) {
			uncounted = append(uncounted, k)
		}
	}
	for _, found := range [][]int{withUnit, withWord, uncounted} {
		if len(found) == 1 {
			unit := angleAfter.FindStringSubmatch(name[places[found[0]][1]:])
			return column(found[0]), unit != nil && unit[4] != "", nil
		}
	}
	switch {
	case len(varying) == 0:
		return nil, false, errors.New("no number in them varies")
	case len(uncounted) == 0:
		return nil, false, errors.New("their numbers only count the files")
	}
	return nil, false, fmt.Errorf("%d numbers in them vary, and deg or rad follows no single one", len(varying))
}

// isCounter reports whole numbers that mostly rise by one: a few files may be missing.
func isCounter(values []float64) bool {
	ones := 0
	for i, value := range values[1:] {
		if value != math.Trunc(value) || value <= values[i] {
			return false
		}
		if value == values[i]+1 {
			ones++
		}
	}
	return 2*ones >= len(values)-1
}
