package source

import (
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/phaseret/phaseret/internal/format/facility"
)

// A number in a name may have a sign, also spelt m or p, and decimals.
var (
	decimalNumber = regexp.MustCompile(`([-+]*|_[mp])(\d+(?:[.,p]\d+)?)`)
	wholeNumber   = regexp.MustCompile(`([-+]*|_[mp])(\d+)`)
)

// family is a file's name with each number made one 0.
func family(path string) string {
	path, _ = facility.Split(path)
	name := decimalNumber.ReplaceAllStringFunc(strings.ToLower(filepath.Base(path)), func(number string) string {
		if number[0] == '_' {
			return "_0"
		}
		return "0"
	})
	return strings.Replace(name, ".tiff", ".tif", 1)
}

// numbersOf returns the numbers in each path, or nil if their counts differ.
func numbersOf(files []file, number *regexp.Regexp) [][]float64 {
	found := make([][][]string, len(files))
	// Dashes that every name has before a number only set it off.
	var dashes []int
	for i, f := range files {
		found[i] = number.FindAllStringSubmatch(strings.ToLower(f.path), -1)
		if i == 0 {
			dashes = slices.Repeat([]int{math.MaxInt}, len(found[0]))
		}
		if len(found[i]) != len(dashes) {
			return nil
		}
		for k, match := range found[i] {
			dashes[k] = min(dashes[k], strings.Count(match[1], "-"))
		}
	}
	numbers, point := make([][]float64, len(files)), strings.NewReplacer(",", ".", "p", ".")
	for i := range files {
		for k, match := range found[i] {
			value, _ := strconv.ParseFloat(point.Replace(match[2]), 64) // Too many digits give infinity.
			if match[1] == "_m" || strings.Count(match[1], "-") > dashes[k] {
				value = -value
			}
			numbers[i] = append(numbers[i], value)
		}
	}
	return numbers
}

// A numbering is the first number that varies along a series.
type numbering struct {
	values []float64
	// fromEnd counts the numbers that follow it in a name.
	fromEnd int
}

// sortByNumbers orders one family by the values in its names. If two names have
// the same values, as v1.1 and v1.10 do, their points are no decimal points.
func sortByNumbers(files []file) (n numbering) {
	for _, number := range []*regexp.Regexp{decimalNumber, wholeNumber} {
		numbers, of := numbersOf(files, number), map[string][]float64{}
		if len(numbers) < 2 {
			continue
		}
		for i, f := range files {
			of[f.path] = numbers[i]
		}
		slices.SortFunc(numbers, slices.Compare)
		if len(slices.CompactFunc(slices.Clone(numbers), slices.Equal)) < len(numbers) {
			continue
		}
		slices.SortFunc(files, func(a, b file) int { return slices.Compare(of[a.path], of[b.path]) })
		k := 0
		for numbers[0][k] == numbers[len(numbers)-1][k] {
			k++
		}
		for _, row := range numbers {
			n.values = append(n.values, row[k])
		}
		n.fromEnd = len(numbers[0]) - 1 - k
		break
	}
	return n
}

// sharedCounter returns the numbers that flats and darks took from the views'
// counter, which leave no gap in the rotation. A family that has a view's number
// has a counter of its own.
func (n numbering) sharedCounter(others []file) (taken []float64) {
	isView := func(value float64) bool {
		_, found := slices.BinarySearch(n.values, value)
		return found
	}
	for _, files := range byFamily(others) {
		var values []float64
		for _, f := range files {
			if numbers := numbersOf([]file{{path: filepath.Base(f.path)}}, decimalNumber)[0]; len(numbers) > n.fromEnd {
				values = append(values, numbers[len(numbers)-1-n.fromEnd])
			}
		}
		if !slices.ContainsFunc(values, isView) {
			taken = append(taken, values...)
		}
	}
	slices.Sort(taken)
	return slices.Compact(taken)
}

// gaps returns how many files are missing before each, or false if the numbers
// follow no one step.
func (n numbering) gaps(taken []float64) ([]int, bool) {
	var rises []float64
	for i, value := range n.values[1:] {
		from, _ := slices.BinarySearch(taken, n.values[i])
		to, _ := slices.BinarySearch(taken, value)
		rises = append(rises, value-n.values[i]-float64(to-from))
	}
	sorted := slices.Sorted(slices.Values(rises))
	for _, step := range []float64{sorted[(len(sorted)-1)/2], sorted[0]} {
		if missing, ok := countSteps(rises, step); ok {
			return missing, true
		}
	}
	return nil, false
}

func countSteps(rises []float64, step float64) ([]int, bool) {
	// Angles in names are rounded. Numbers that mostly skip are times, not a counter.
	const rounding, mostSkipped = 0.35, 3
	missing, total := []int{0}, 0.0
	for _, rise := range rises {
		steps := math.Round(rise / step)
		total += steps - 1
		if fits := steps >= 1 && math.Abs(rise/step-steps) < rounding && total <= mostSkipped*float64(len(rises)); !fits {
			return nil, false
		}
		missing = append(missing, int(steps)-1)
	}
	return missing, true
}

// order sorts the views of one family, and notes the files that are missing.
func (s *series) order(input string, references []file) {
	n := sortByNumbers(s.files)
	if len(n.values) < 3 {
		return
	}
	name := func(i int) string { return s.files[i].path }
	if n.values[0] < 0 {
		s.warnf("The numbers in the names of %s are read with their signs, so the views run from %s to %s.", input, name(0), name(len(s.files)-1))
	}
	missing, even := n.gaps(n.sharedCounter(references))
	if !even {
		s.warnf("The numbers in the names of %s repeat or rise unevenly. If it holds several series, a pattern can choose one; if views are missing, evenly spaced angles are wrong.", input)
		return
	}
	var gaps []string
	for i, count := range missing {
		if count > 0 {
			s.files[i].missingBefore = count * s.files[i-1].frames
			gaps = append(gaps, describeGap(name(i-1), name(i), count, n.values[i-1], n.values[i]))
		}
	}
	if len(gaps) > 0 {
		s.warnf("Missing from %s: %s. The other views keep their angles.", input, Abridge(gaps))
	}
}

// describeGap names a missing file where its neighbours' names tell how.
func describeGap(before, after string, count int, low, high float64) string {
	if count > 1 {
		return fmt.Sprintf("%d files between %s and %s", count, before, after)
	}
	middle := (low + high) / 2
	for _, at := range wholeNumber.FindAllStringSubmatchIndex(before, -1) {
		head, digits, tail := before[:at[4]], before[at[4]:at[5]], before[at[5]:]
		spell := func(value float64) string { return fmt.Sprintf("%s%0*.0f%s", head, len(digits), value, tail) }
		if middle == math.Trunc(middle) && spell(low) == before && spell(high) == after {
			return spell(middle)
		}
	}
	return fmt.Sprintf("the file between %s and %s", before, after)
}

// Places returns where each frame would be if no file were missing, or nil if none is.
func (s *Sequence) Places() []int {
	places, next := make([]int, 0, s.Len()), 0
	for _, f := range s.files {
		next += f.missingBefore
		for range f.frames {
			places = append(places, next)
			next++
		}
	}
	if next == s.Len() {
		return nil
	}
	return places
}
