package source

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/phaseret/phaseret/internal/format/facility"
	"github.com/phaseret/phaseret/internal/system/hdf5"
)

// globMember also takes a pattern that an array's name follows, as in
// "view_*.h5:/data". The member keeps its colon.
func globMember(input string) (paths []string, member string, err error) {
	for end := len(input); end > 0; end = strings.LastIndexByte(input[:end], ':') {
		if !isPattern(input[:end]) {
			break
		}
		if paths, err = glob(input[:end]); err != nil || len(paths) > 0 {
			return paths, input[end:], err
		}
	}
	return nil, "", nil
}

// withoutLinked drops the files whose frames a master file already gives.
func withoutLinked(files []file) []file {
	linked := map[string]bool{}
	for _, f := range files {
		if f.info != nil {
			for _, path := range f.info.Linked {
				linked[canonical(path)] = true
			}
		}
	}
	if len(linked) == 0 {
		return files
	}
	return slices.DeleteFunc(files, func(f file) bool { return linked[canonical(f.path)] })
}

func canonical(path string) string {
	path, _ = facility.Split(path)
	if actual, err := filepath.EvalSymlinks(path); err == nil {
		path = actual
	}
	absolute, _ := filepath.Abs(path)
	return absolute
}

// scanError keeps a master file with a missing source from passing as a stray,
// with the rest of its data files taken for the scan. Beside images of another
// format, though, it is a stray.
func scanError(files []file) error {
	if slices.ContainsFunc(files, func(f file) bool { return f.err == nil && f.info == nil }) {
		return nil
	}
	for _, f := range files {
		path, _ := facility.Split(f.path)
		_, statErr := os.Stat(path)
		if statErr == nil && errors.Is(f.err, fs.ErrNotExist) || errors.Is(f.err, hdf5.ErrNoLibrary) || errors.Is(f.err, hdf5.ErrNoFilter) {
			return f.err
		}
	}
	return nil
}
