package source

import (
	"cmp"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/phaseret/phaseret/internal/format/facility"
)

// byproduct is the role of a file that was made from the frames.
const byproduct facility.Part = "byproduct"

var (
	wordPattern = regexp.MustCompile(`[A-Z]*[a-z]+|[A-Z]+`)
	// Darks come before flats, since "flat_dark" is the dark that goes with flats.
	roleWords = []struct {
		role facility.Part
		word *regexp.Regexp
	}{
		{byproduct, regexp.MustCompile(`^(thumb(nail)?s?|previews?|mask)$`)},
		{facility.Darks, regexp.MustCompile(`^(.*(darks?|drk)(field|current|end|hst)?s?|dar|df|dk|di)$`)},
		{facility.Flats, regexp.MustCompile(`^(.*(flats?|bak|refhst)(field)?s?|ref(erence)?s?|ff|ob|io|(white|bright)(field)?s?|(open|empty)beam|empty|air|bg|background)$`)},
	}
)

func splitWords(path string) []string {
	path, _ = facility.Split(path)
	name := filepath.Base(path)
	found := wordPattern.FindAllString(strings.TrimSuffix(name, filepath.Ext(name)), -1)
	for i, word := range found {
		found[i] = strings.ToLower(word)
	}
	return found
}

// byRole sorts files by what their names say. A word that all of them have, as
// in dark_chocolate_flat_1, names the specimen.
func byRole(files []file) map[facility.Part][]file {
	names, wordsOf := make([]string, len(files)), map[string][]string{}
	for i, f := range files {
		if names[i] = family(f.path); wordsOf[names[i]] == nil {
			wordsOf[names[i]] = splitWords(f.path)
		}
	}
	roles := map[string]facility.Part{}
	for name, own := range wordsOf {
		roles[name] = roleOf(slices.DeleteFunc(slices.Clone(own), func(word string) bool {
			for _, other := range wordsOf {
				if count(other, word) < count(own, word) {
					return false
				}
			}
			return true
		}))
	}
	sorted := map[facility.Part][]file{}
	for i, f := range files {
		sorted[roles[names[i]]] = append(sorted[roles[names[i]]], f)
	}
	return sorted
}

func count(words []string, word string) (n int) {
	for _, other := range words {
		if other == word {
			n++
		}
	}
	return n
}

func roleOf(words []string) facility.Part {
	for _, r := range roleWords {
		if slices.ContainsFunc(words, r.word.MatchString) {
			return r.role
		}
	}
	return facility.Projections
}

// keepReferences keeps the flats or darks of a folder that also holds other frames.
func (s *series) keepReferences(input string, part facility.Part) error {
	roles := byRole(s.files)
	own := roles[part]
	if len(own) == 0 {
		own = roles[facility.Projections]
		if len(own) == 0 {
			return fmt.Errorf("%s: no file in it is named as %s are; give a pattern that matches only them", input, part)
		}
		if len(own) < len(s.files) {
			s.warnf("No file in %s is named as %s are, so these were taken: %s.", input, part, span(own))
		}
	} else if rest := roles[facility.Projections]; len(rest) > 0 && len(own)+len(rest) == len(s.files) {
		s.warnf("Of %s, only %s were taken as %s.", input, span(own), part)
	}
	// The ESRF's refHST is made from its ref files, and its darkend may be a sum of exposures.
	isDerived := func(f file) bool {
		name := strings.ToLower(filepath.Base(f.path))
		return strings.HasPrefix(name, "refhst") || strings.HasPrefix(name, "darkend")
	}
	if plain := slices.DeleteFunc(slices.Clone(own), isDerived); len(plain) > 0 {
		own = plain
	} else if part == facility.Darks {
		s.warnf("%s may be a sum of exposures: check that its level is that of one dark frame.", own[0].path)
	}
	s.files = own
	return nil
}

// keepViews keeps the one series of views, and returns the flats and darks beside it.
func (s *series) keepViews(input string, others map[facility.Part][]string) (references []file, err error) {
	roles := byRole(s.files)
	s.passOver(roles[byproduct])
	references = slices.Concat(roles[facility.Flats], roles[facility.Darks])
	if s.files = roles[facility.Projections]; len(s.files) == 0 {
		return nil, fmt.Errorf("%s: all its files are named as flats, darks or previews are; give a pattern that matches only the views", input)
	}
	for _, part := range []facility.Part{facility.Flats, facility.Darks} {
		if files := roles[part]; len(others[part]) > 0 {
			s.passOver(files)
		} else if len(files) > 0 {
			s.warnf("By their names these are %s, so they are no views and are not used: %s. To use them, add --%s '%s'.",
				part, span(files), strings.TrimSuffix(string(part), "s"), input)
		}
	}
	families := byFamily(s.files)
	// Files that are each named in their own way, such as near and far, form no series to prefer.
	if len(families) == 1 || len(families) == len(s.files) {
		return references, nil
	}
	if 2*frameCount(families[1]) > frameCount(families[0]) {
		return nil, fmt.Errorf("%s: holds several series, such as %s and %s; give a quoted pattern that matches only the views, or one for each series to join them",
			input, span(families[0]), span(families[1]))
	}
	s.files = families[0]
	s.passOver(slices.Concat(families[1:]...))
	return references, nil
}

// byFamily puts the family with the most frames first.
func byFamily(files []file) (families [][]file) {
	index := map[string]int{}
	for _, f := range files {
		name := family(f.path)
		if _, known := index[name]; !known {
			index[name], families = len(families), append(families, nil)
		}
		families[index[name]] = append(families[index[name]], f)
	}
	slices.SortStableFunc(families, func(a, b []file) int { return cmp.Compare(frameCount(b), frameCount(a)) })
	return families
}

func frameCount(files []file) (n int) {
	for _, f := range files {
		n += f.frames
	}
	return n
}

func span(files []file) string {
	first := filepath.Base(files[0].path)
	if len(files) == 1 {
		return first
	}
	return fmt.Sprintf("%s to %s (%d files)", first, filepath.Base(files[len(files)-1].path), len(files))
}
