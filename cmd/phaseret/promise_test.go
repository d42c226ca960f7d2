package main

import (
	"bytes"
	"encoding/json"
	"flag"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

var recordNames = flag.String("record-names", "", "write names.txt from the checkout of the release in this `folder`")

func (r release) lines(t *testing.T, name string) []string {
	t.Helper()
	text, err := os.ReadFile(r.path(name))
	if err != nil || len(text) == 0 {
		t.Fatalf("%s is empty or unreadable: %v", name, err)
	}
	return strings.FieldsFunc(string(text), func(r rune) bool { return r == '\r' || r == '\n' })
}

func TestFlagsOfTheReleaseRemain(t *testing.T) { forEachRelease(t, testFlagsOfTheReleaseRemain) }

func testFlagsOfTheReleaseRemain(t *testing.T, r release) {
	root := newRootCommand()
	for _, line := range r.lines(t, "flags.txt") {
		words := strings.Fields(line)
		command, _, err := root.Find(words[:1])
		if err != nil {
			t.Fatalf("%s: %v", line, err)
		}
		command.InitDefaultHelpFlag()
		found := command.Flags().Lookup(strings.TrimPrefix(words[1], "--"))
		if found == nil || len(words) > 2 && words[2] != "-"+found.Shorthand {
			t.Errorf("%s is gone", line)
		}
	}
}

// keyPaths lists the keys of a JSON text at every depth, such as ".steps.alpha".
func (s tinyScan) keyPaths(text string) (paths []string) {
	var walk func(path string, value any)
	walk = func(path string, value any) {
		switch value := value.(type) {
		case map[string]any:
			for key, inner := range value {
				paths = append(paths, path+"."+key)
				walk(path+"."+key, inner)
			}
		case []any:
			for _, inner := range value {
				walk(path, inner)
			}
		}
	}
	var value any
	s.must(json.Unmarshal([]byte(text), &value))
	walk("", value)
	return paths
}

func TestKeysOfTheReleaseRemain(t *testing.T) { forEachRelease(t, testKeysOfTheReleaseRemain) }

func testKeysOfTheReleaseRemain(t *testing.T, r release) {
	s := r.copy(t)
	printed := func(args string) string {
		var out bytes.Buffer
		process := exec.Command("phaseret", strings.Fields(args+" --json")...)
		process.Dir, process.Stdout = s.dir, &out
		_ = process.Run() // focus may find no optimum, and prints all the same.
		return out.String()
	}
	s.says("phaseret simulate --size 32 -o sim")
	s.says("phaseret reconstruct views/0.npy --fresnel-number 0.1 --no-figure -o out")
	s.run("--flat flat.npy --shard 0/2 -o new", 0)
	now := map[string]string{
		"json/case.json": s.read("sim/case.json"), "result/report.json": s.read("out/report.json"),
		"json/status.json": printed("status new"), "json/inspect.json": printed("inspect flat.npy"),
		"json/resolution.json": printed("resolution out"), "json/focus.json": printed("focus views/0.npy --fresnel-number 0.1"),
	}
	for _, name := range []string{"manifest.json", "settled/calibration.json", "views/000000.json"} {
		now["half/batch/"+name] = s.read("new/batch/" + name)
	}
	for name, text := range now {
		s.hasKeysOf(name, text)
	}

	s.run("--views 0:2 --stack -o whole", 0)
	columns := func(scan string) string {
		header, _, _ := strings.Cut(s.read(scan+"/summary.csv"), "\n")
		return header + ","
	}
	if !strings.HasPrefix(columns("whole"), columns("finished")) {
		t.Errorf("the summary's columns were %s and are now %s", columns("finished"), columns("whole"))
	}
	for stored, fresh := range map[string]string{"result": "out", "finished": "whole"} {
		for name := range s.contents(stored) {
			name = strings.TrimPrefix(name, stored)
			// A scan's batch folder is its own bookkeeping.
			if _, err := os.Stat(s.path(fresh + name)); err != nil && !strings.HasPrefix(name, "/batch/") {
				t.Errorf("the output %s is gone", stored+name)
			}
		}
	}
}

func (s tinyScan) hasKeysOf(stored, text string) {
	s.Helper()
	keys := s.keyPaths(text)
	for _, key := range s.keyPaths(s.read(stored)) {
		// A scan's files leave out an empty list of warnings.
		if optional := key == ".warnings" && strings.HasPrefix(stored, "half/"); !optional && !slices.Contains(keys, key) {
			s.Errorf("%s has lost the key %s", stored, key)
		}
	}
}

// The codes are literal, since the constants could change along with the command.
func TestExitCodesOfTheReleasesRemain(t *testing.T) {
	skipRace(t)
	s := secondRelease.copy(t).linear()
	s.run("-o done", 0)
	s.run("--flat missing.npy -o failed", 1)
	s.run("--no-such-flag -o misused", 2)
	s.put("views/2.npy", []byte(s.read("views/2.npy")[:200]))
	s.run("-o partly", 3)
}

func TestGoNamesOfTheReleaseRemain(t *testing.T) { forEachRelease(t, testGoNamesOfTheReleaseRemain) }

func testGoNamesOfTheReleaseRemain(t *testing.T, r release) {
	if *recordNames != "" {
		text := strings.Join(exportedNames(t, *recordNames), "\n") + "\n"
		if err := os.WriteFile(r.path("names.txt"), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	now := exportedNames(t, repository)
	for _, name := range r.lines(t, "names.txt") {
		if !slices.Contains(now, name) {
			t.Errorf("%s is gone or has another type", name)
		}
	}
}

// exportedNames lists what the public packages declare, with the types of functions and fields.
func exportedNames(t *testing.T, root string) (names []string) {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join(root, "*", "*.go"))
	if err != nil {
		t.Fatal(err)
	}
	for _, path := range paths {
		if strings.HasSuffix(path, "_test.go") {
			continue
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)
		if err != nil {
			t.Fatal(err)
		}
		ast.FileExports(file)
		for _, name := range declared(file) {
			names = append(names, file.Name.Name+"."+name)
		}
	}
	slices.Sort(names)
	return names
}

func declared(file *ast.File) (names []string) {
	var owner string
	ast.Inspect(file, func(node ast.Node) bool {
		switch node := node.(type) {
		case *ast.FuncDecl:
			name := node.Name.Name
			if node.Recv != nil {
				name = strings.TrimPrefix(types.ExprString(node.Recv.List[0].Type), "*") + "." + name
			}
			if ast.IsExported(name) {
				names = append(names, name+" "+typeText(node.Type))
			}
		case *ast.ValueSpec:
			for _, name := range node.Names {
				names = append(names, name.Name)
			}
		case *ast.TypeSpec:
			owner = node.Name.Name
			names = append(names, owner)
			return true
		case *ast.Field:
			for _, name := range node.Names {
				names = append(names, owner+"."+name.Name+" "+typeText(node.Type))
			}
		case *ast.File, *ast.GenDecl, *ast.StructType, *ast.InterfaceType, *ast.FieldList:
			return true
		}
		return false
	})
	return names
}

// typeText leaves out the names of parameters, on which no caller depends.
func typeText(expr ast.Expr) string {
	function, ok := expr.(*ast.FuncType)
	if !ok {
		return types.ExprString(expr)
	}
	list := func(fields *ast.FieldList) string {
		var texts []string
		if fields != nil {
			for _, field := range fields.List {
				texts = append(texts, slices.Repeat([]string{typeText(field.Type)}, max(1, len(field.Names)))...)
			}
		}
		return "(" + strings.Join(texts, ", ") + ")"
	}
	return "func" + list(function.Params) + list(function.Results)
}
