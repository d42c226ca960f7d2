package source

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/phaseret/phaseret/internal/format/facility"
)

// A series is the files that one input stands for.
type series struct {
	files    []file
	shape    shape
	warnings []string
	strays   []string
}

func (s *series) warnf(format string, args ...any) {
	s.warnings = append(s.warnings, fmt.Sprintf(format, args...))
}

func (s *series) passOver(files []file) {
	for _, f := range files {
		s.strays = append(s.strays, filepath.Base(f.path))
	}
}

func (v Views) expand(input string, part facility.Part) (series, error) {
	if frames, held := v.Held[input]; held {
		return hold(input, frames)
	}
	info, err := os.Stat(input)
	named, _ := facility.Split(input)
	switch {
	case err == nil && info.IsDir():
		entries, err := os.ReadDir(input)
		if err != nil {
			return series{}, err
		}
		paths := make([]string, len(entries))
		for i, entry := range entries {
			paths[i] = filepath.Join(input, entry.Name())
		}
		return v.gather(input, paths, "", part)
	case err != nil && named == input && isPattern(input):
		paths, member, err := globMember(input)
		if err != nil {
			return series{}, fmt.Errorf("%s: is no file, and no valid pattern either: %w", input, err)
		}
		if len(paths) == 0 {
			return series{}, fmt.Errorf("%s: no file has this name or matches this pattern: %w", input, os.ErrNotExist)
		}
		return v.gather(input, paths, member, part)
	}
	f := probe(input, part)
	return series{files: []file{f}, shape: f.shape, warnings: f.warnings}, f.err
}

func isPattern(path string) bool { return strings.ContainsAny(path, "*?[") }

// glob differs from filepath.Glob in that each part of the path that exists
// as written is taken literally, as in "scan[2]/flat_*.tif".
func glob(pattern string) ([]string, error) {
	if _, err := os.Lstat(pattern); err == nil {
		return []string{pattern}, nil
	}
	if !isPattern(pattern) {
		return nil, nil
	}
	pattern = filepath.Clean(pattern)
	parents, err := glob(filepath.Dir(pattern))
	if err != nil {
		return nil, err
	}
	var paths []string
	last := filepath.Base(pattern)
	for _, parent := range parents {
		if info, err := os.Stat(parent); err != nil || !info.IsDir() {
			continue
		}
		entries, err := os.ReadDir(parent)
		if err != nil {
			return nil, err
		}
		for _, entry := range entries {
			matches, err := filepath.Match(last, entry.Name())
			if err != nil {
				return nil, err
			}
			if matches || entry.Name() == last {
				paths = append(paths, filepath.Join(parent, entry.Name()))
			}
		}
	}
	return paths, nil
}

// gather tells a series from the stray files around it. The series has the
// commonest shape. A file that is unreadable or of another shape still belongs
// if it is named like a sound one: leaving it out would renumber the rest.
func (v Views) gather(input string, paths []string, member string, part facility.Part) (series, error) {
	slices.SortFunc(paths, compareNatural)
	var candidates []file
	var strays []string
	for _, path := range paths {
		if info, err := os.Stat(path); strings.HasPrefix(filepath.Base(path), ".") || err == nil && info.IsDir() {
			strays = append(strays, filepath.Base(path))
			continue
		}
		candidates = append(candidates, probe(path+member, part))
	}
	candidates = withoutLinked(candidates)
	if err := scanError(candidates); err != nil {
		return series{}, err
	}
	candidates, given, err := v.without(input, candidates)
	if err != nil {
		return series{}, err
	}
	// Thumbnails may outnumber the frames.
	common, ok := commonestShape(slices.DeleteFunc(slices.Clone(candidates), func(f file) bool { return roleOf(splitWords(f.path)) == byproduct }))
	if !ok {
		common, ok = commonestShape(candidates)
	}
	if !ok {
		return series{}, noImages(input, candidates)
	}
	families := map[string]bool{}
	for _, f := range candidates {
		if f.err == nil && f.shape == common {
			families[family(f.path)] = true
		}
	}
	s := series{shape: common, strays: strays}
	for _, f := range candidates {
		if !families[family(f.path)] {
			s.passOver([]file{f})
			continue
		}
		if f.err == nil && f.shape != common {
			f.err = fmt.Errorf("%s: has %v pixels, but the rest of %s has %v; move it away", f.path, f.shape, input, common)
		}
		s.files = append(s.files, f)
	}
	if err := v.choose(&s, input, part, given); err != nil {
		return series{}, err
	}
	if i := slices.IndexFunc(s.files, func(f file) bool { return len(f.warnings) > 0 }); i >= 0 {
		s.warnings = append(s.warnings, s.files[i].warnings...) // One file speaks for the series.
	}
	if odd := slices.IndexFunc(s.files, func(f file) bool { return extension(f.path) != extension(s.files[0].path) }); odd >= 0 {
		s.warnings = append(s.warnings, fmt.Sprintf("%s mixes kinds of file, such as %s and %s, and all were taken; a pattern can choose one.",
			input, filepath.Base(s.files[0].path), filepath.Base(s.files[odd].path)))
	}
	if len(s.strays) > 0 {
		s.warnings = append(s.warnings, fmt.Sprintf("Passed over in %s, as no frames of the series: %s.", input, Abridge(s.strays)))
	}
	return s, nil
}

func extension(path string) string { return filepath.Ext(family(path)) }

// choose keeps the files of that part, where names tell several series apart.
// given holds the files that other inputs have claimed.
func (v Views) choose(s *series, input string, part facility.Part, given []file) error {
	if part == facility.Flats || part == facility.Darks {
		return s.keepReferences(input, part)
	}
	if part != facility.Projections {
		return nil
	}
	references, err := s.keepViews(input, v.Others)
	if err == nil && len(byFamily(s.files)) == 1 {
		s.order(input, append(references, given...))
	}
	return err
}

// commonestShape counts frames. Of shapes that tie, the one with more pixels
// wins, since the other is likely a preview.
func commonestShape(files []file) (best shape, ok bool) {
	frames := map[shape]int{}
	for _, f := range files {
		if f.err != nil {
			continue
		}
		frames[f.shape] += f.frames
		if lead := frames[f.shape] - frames[best]; lead > 0 || lead == 0 && f.shape.rows*f.shape.cols > best.rows*best.cols {
			best, ok = f.shape, true
		}
	}
	return best, ok
}

func noImages(input string, files []file) error {
	if len(files) == 0 {
		return fmt.Errorf("%s: holds no image files; subfolders are not searched, so name the folder that has them", input)
	}
	return fmt.Errorf("%s: holds no readable image; the first file is %w", input, files[0].err)
}

// Abridge lists the first few names, and counts the rest.
func Abridge(names []string) string {
	const shown = 5
	if len(names) <= shown {
		return strings.Join(names, "; ")
	}
	return fmt.Sprintf("%s; and %d more", strings.Join(names[:shown], "; "), len(names)-shown)
}
