package options

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/phaseret/phaseret/internal/format/facility"
)

// pathKeys are the keys of a settings file whose values are paths.
var pathKeys = []string{hologramsKey, "flat", "flat_after", "dark", "mask", "support", "shifts", "output", "scratch"}

// paths points at every path that is set.
func (o *Options) paths() []*string {
	var all []*string
	for _, list := range [][]string{o.Holograms, o.Flat, o.FlatAfter, o.Dark} {
		for i := range list {
			all = append(all, &list[i])
		}
	}
	for _, path := range []*string{&o.Mask, &o.Support, &o.Shifts} {
		if *path != "" {
			all = append(all, path)
		}
	}
	return all
}

// Inputs lists every file, folder and pattern that the run reads.
func (o Options) Inputs() []string {
	var inputs []string
	for _, path := range o.paths() {
		file, _ := facility.Split(*path)
		inputs = append(inputs, file)
	}
	return inputs
}

// nameDatasets adds what the --hdf5 flags say to the name of each hologram.
func (o *Options) nameDatasets() {
	suffix := o.datasets.Suffix()
	o.Holograms, o.datasets = slices.Clone(o.Holograms), facility.Datasets{}
	for i, name := range o.Holograms {
		o.Holograms[i] = strings.TrimSuffix(name, suffix) + suffix
	}
}

func absolutePath(path string) (string, error) {
	if file, member := facility.Split(path); member != "" {
		absolute, err := absolutePath(file)
		return absolute + ":" + member, err
	}
	if filepath.IsAbs(path) {
		return path, nil
	}
	if !strings.Contains(path, "..") {
		return filepath.Abs(path)
	}
	dir, err := os.Getwd()
	return below(dir, path), err
}

// below joins a folder and a relative path as the system would follow them.
// filepath.Join alone drops "link/..", which then leads elsewhere.
func below(dir, path string) string {
	const up = "/../"
	joined := filepath.ToSlash(dir + "/" + path + "/")
	if last := strings.LastIndex(joined, up); last >= 0 {
		if parent, err := filepath.EvalSymlinks(joined[:last+len(up)]); err == nil {
			return filepath.Join(parent, joined[last+len(up):])
		}
	}
	return filepath.Join(dir, path)
}

var windowsRoot = regexp.MustCompile(`^([A-Za-z]:[\\/]|\\\\)`)

// locate turns a path as it stands in the file into one for this process.
func (c configFile) locate(path string) (string, error) {
	dir, _ := filepath.Split(c.path)
	place := func(path string) string {
		if filepath.IsAbs(path) {
			return path
		}
		return below(cmp.Or(dir, "."), path)
	}
	if path == "" {
		return "", nil
	}
	if _, err := os.Lstat(place(path)); err == nil {
		return place(path), nil
	}
	switch {
	case strings.ContainsFunc(path, unicode.IsControl):
		return "", fmt.Errorf("the path %q has a control character: %s", path, backslashAdvice)
	case windowsRoot.MatchString(path) && !filepath.IsAbs(path):
		return "", fmt.Errorf("%s is a Windows path: give the place on this machine, or one relative to the settings file", path)
	}
	path = strings.ReplaceAll(path, `\`, "/")
	if home, err := os.UserHomeDir(); err == nil && strings.HasPrefix(path, "~/") {
		path = home + path[1:]
	}
	if _, err := os.Lstat(place(path)); err != nil && c.codePage && strings.ContainsFunc(path, isForeign) {
		return "", fmt.Errorf("the file is not UTF-8, so the letters of the path %q are uncertain: save it as UTF-8", path)
	}
	return place(path), nil
}

func isForeign(r rune) bool { return r > unicode.MaxASCII }
