// Package layers tests that the module's imports run down.
package layers

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
	"testing"
)

const module = "github.com/phaseret/phaseret/"

// layers lists folders from the top down. A package may import those of its own
// folder and of lower layers, but not those of another folder in its layer.
var layers = [][]string{
	{"cmd", "bench", "docs"},
	{"internal/scan", "internal/paper"},
	{"internal/report"},
	{"internal/options", "internal/phantom"},
	{"beamline"},
	{"internal/beamline"},
	{"internal/input"},
	{"tomo"},
	{"holo", "internal/rotation"},
	{"data"},
	{"internal/format"},
	{"fresnel", "radon", "sobolev", "poisson"},
	{"irnm"},
	{"cpbs"},
	{"internal/numeric", "internal/system", "internal/words"},
}

// place returns the folder of layers that holds a package, and its depth, or -1.
func place(pkg string) (folder string, depth int) {
	for depth, folders := range layers {
		if i := slices.IndexFunc(folders, func(f string) bool { return strings.HasPrefix(pkg+"/", f+"/") }); i >= 0 {
			return folders[i], depth
		}
	}
	return "", -1
}

func mayImport(pkg, imported string) bool {
	from, above := place(pkg)
	to, below := place(imported)
	return above >= 0 && (from == to || above < below)
}

// Files are parsed, not built, so that those of every system count.
func TestImportsRunDown(t *testing.T) {
	root, imports := os.DirFS("../.."), 0
	err := fs.WalkDir(root, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && name != "." && (entry.Name() == "testdata" || strings.HasPrefix(entry.Name(), ".")):
			return fs.SkipDir
		case path.Ext(name) != ".go" || strings.HasSuffix(name, "_test.go"):
			return nil
		}
		if _, depth := place(path.Dir(name)); depth < 0 {
			t.Errorf("%s is in no layer: add its folder to layers", name)
			return nil
		}
		for _, imported := range importsOf(t, root, name) {
			if imports++; !mayImport(path.Dir(name), imported) {
				t.Errorf("%s imports %s, which is not beneath it", name, imported)
			}
		}
		return nil
	})
	if err != nil || imports == 0 {
		t.Fatalf("found %d imports of %s: %v", imports, module, err)
	}
}

// importsOf returns the module's own packages that a file imports.
func importsOf(t *testing.T, root fs.FS, name string) (packages []string) {
	t.Helper()
	text, err := fs.ReadFile(root, name)
	if err != nil {
		t.Fatal(err)
	}
	file, err := parser.ParseFile(token.NewFileSet(), name, text, parser.ImportsOnly)
	if err != nil {
		t.Fatal(err)
	}
	for _, spec := range file.Imports {
		full, _ := strconv.Unquote(spec.Path.Value)
		if pkg, own := strings.CutPrefix(full, module); own {
			packages = append(packages, pkg)
		}
	}
	return packages
}

func TestOnlyImportsThatRunDownAreAllowed(t *testing.T) {
	for pair, want := range map[[2]string]bool{
		{"cmd/phaseret", "internal/numeric/fft"}:           true,
		{"internal/scan/gather", "internal/scan/batch"}:    true,
		{"internal/report/methods", "internal/scan/batch"}: false,
		{"internal/numeric/spectrum", "data"}:              false,
		{"sobolev", "fresnel"}:                             false,
		{"holography", "cpbs"}:                             false,
		{"holo", "internal/unplaced"}:                      false,
	} {
		if got := mayImport(pair[0], pair[1]); got != want {
			t.Errorf("%s may import %s: %t, want %t", pair[0], pair[1], got, want)
		}
	}
}
