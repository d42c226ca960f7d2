package main

import (
	"cmp"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/phaseret/phaseret/data"
)

// goodPhase bounds the relative error of a phase that an example retrieves.
// The defaults reach about half of it on the simulated spheres.
const goodPhase = "0.08"

// goodSlice bounds that of a slice, to which 90 views add their streaks.
const goodSlice = "0.09"

// goodVolume bounds that of a volume, with its density.
const goodVolume = "0.2"

var (
	exampleLine  = regexp.MustCompile(`phaseret .*`)
	continuation = regexp.MustCompile(`\\\n *`)
	// listedFlag is the shape by which scripts find the flags.
	listedFlag = regexp.MustCompile(`(?m)^  (?:-\w,|   ) --([\w-]+)(?: \S+)?  +\S`)
	// setupFlag finds what simulate needs to record the holograms that an example expects.
	setupFlag = regexp.MustCompile(` --(fresnel-number|fresnel-number-y|energy|wavelength|pixel-size|distance|source-distance|delta-beta|beta-delta) \S+`)
)

func TestHelpFitsAndListsEveryFlagOnce(t *testing.T) {
	const columns, few = 100, 10
	for _, command := range newRootCommand().Commands() {
		var out strings.Builder
		if code := execute(t.Context(), []string{command.Name(), "--help"}, &out, &out); code != exitDone {
			t.Fatalf("%s --help exits with %d", command.Name(), code)
		}
		for line := range strings.SplitSeq(out.String(), "\n") {
			if utf8.RuneCountInString(line) > columns {
				t.Errorf("%s: wider than %d columns: %s", command.Name(), columns, line)
			}
		}
		want := []string{"help"}
		command.Flags().VisitAll(func(flag *pflag.Flag) {
			if !flag.Hidden {
				want = append(want, flag.Name)
			}
		})
		_, listing, _ := strings.Cut(out.String(), "\nFlags:\n")
		var listed []string
		for _, match := range listedFlag.FindAllStringSubmatch(listing, -1) {
			listed = append(listed, match[1])
		}
		slices.Sort(want)
		slices.Sort(listed)
		if !slices.Equal(listed, want) {
			t.Errorf("%s lists %v, want %v", command.Name(), listed, want)
		}
		first, _, _ := strings.Cut(listing, "\n\n")
		if n := len(listedFlag.FindAllString(first, -1)); n > few {
			t.Errorf("%s lists %d flags first: give the new ones a help.Group", command.Name(), n)
		}
	}
}

// TestHelpExamples runs every example of --help on simulated data. None may
// warn, and what each retrieves must be near the truth.
func TestHelpExamples(t *testing.T) {
	if testing.Short() {
		t.Skip("solves at full size")
	}
	dir, root := t.TempDir(), newRootCommand()
	for _, command := range append(root.Commands(), root) {
		switch name := command.Name(); name {
		case "reconstruct":
			for i, script := range reconstructScripts(t, examplesOf(t, command)) {
				writeScript(t, dir, fmt.Sprint(name, i+1), script)
			}
		case "paper":
			// The experiments are slow, so they run once, in the script that checks their report.
			script, err := os.ReadFile("testdata/paper.txtar")
			if want := exampleScript(t, command); err != nil || !strings.Contains(string(script), want) {
				t.Errorf("paper.txtar (%v) must run:\n%s", err, want)
			}
		case "slices":
			// TestDocumentedCommands runs these on the scan of the tutorial.
		default:
			writeScript(t, dir, name, inputsFor(name)+exampleScript(t, command))
		}
	}
	runScripts(t, dir)
}

func examplesOf(t *testing.T, command *cobra.Command) []string {
	t.Helper()
	examples := exampleLine.FindAllString(continuation.ReplaceAllString(command.Example, ""), -1)
	if len(examples) == 0 {
		t.Fatalf("%s has no example", command.Name())
	}
	return examples
}

// exampleScript returns the lines that run a command's examples and check their results.
func exampleScript(t *testing.T, command *cobra.Command) (script string) {
	t.Helper()
	for _, example := range examplesOf(t, command) {
		if command.Flags().Lookup("force") != nil && command.Name() != "batch" {
			example += " --force"
		}
		script += "exec " + example + "\n! stderr .\n" + checksOf(example)
	}
	return script
}

// reconstructScripts gives each example holograms of its own geometry and
// material. One with --config continues the example before it.
func reconstructScripts(t *testing.T, examples []string) (scripts []string) {
	t.Helper()
	for _, example := range examples {
		run := fmt.Sprintf("exec %s\n! stderr .\nwithin %s %s/phase.npy truth.npy\n", example, goodPhase, valueOf(example, "-o", ""))
		if strings.Contains(example, "--config") {
			scripts[len(scripts)-1] += run
			continue
		}
		var top, bottom, left, right int
		if _, err := fmt.Sscanf(valueOf(example, "--roi", "0:256,0:256"), "%d:%d,%d:%d", &top, &bottom, &left, &right); err != nil {
			t.Fatalf("the region of %q: %v", example, err)
		}
		setup := strings.Join(setupFlag.FindAllString(example, -1), "")
		if valueOf(example, "--method", "") == "paganin" {
			// That method is for specimens thick enough to absorb.
			setup += " --peak-phase 5"
		}
		// The frame's size puts the region in its middle, where the object is.
		script := fmt.Sprintf("exec phaseret simulate --size %dx%d%s -o sim\ncut sim/truth.npy 0 truth.npy %d %d %s\n",
			top+bottom, left+right, setup, top, left, valueOf(example, "--bin", "1"))
		files, _, _ := strings.Cut(example, " -")
		for i, file := range strings.Fields(files)[2:] {
			script += fmt.Sprintf("cp sim/hologram%d.npy %s\n", i+1, file)
		}
		scripts = append(scripts, script+run)
	}
	return scripts
}

// inputsFor returns the lines that make the files which a command's examples name.
func inputsFor(command string) string {
	const holograms = `exec phaseret simulate --fresnel-number 0.003,0.002 -o sim
cp sim/hologram1.npy hologram.tiff
cp sim/hologram1.npy near.npy
cp sim/hologram2.npy far.npy
mkdir views
cp near.npy views/1.npy
cp near.npy views/2.npy
`
	const result = holograms + "exec phaseret reconstruct near.npy --fresnel-number 0.003 --no-figure -o out\n"
	switch command {
	case "phaseret", "simulate":
		return ""
	case "methods":
		return result
	case "resolution":
		// Two images of a few smooth spheres correlate out to the sampling limit.
		return "exec phaseret simulate --phantom textured -o sim\nexec phaseret reconstruct sim/hologram1.npy --fresnel-number 0.005 --no-figure -o out\n"
	case "figure":
		return result + "exec phaseret reconstruct near.npy --fresnel-number 0.003 --method ctf --no-figure -o ctf\n"
	case "status":
		return holograms + "exec phaseret batch views --fresnel-number 0.003 --method ctf -o scan\n"
	case "volume":
		return "exec phaseret simulate --views 60 --size 16x96 --energy 11keV --pixel-size 100nm --distance 20mm -o sim\n" +
			"cp sim/hologram1.npy views.npy\ncp sim/flats.npy flats.npy\n"
	default:
		return holograms
	}
}

// checksOf returns the lines that compare an example's result with the truth.
func checksOf(example string) string {
	out := valueOf(example, "-o", "")
	nearTruth := func(phase string) string { return "within " + goodPhase + " " + phase + " sim/truth.npy\n" }
	switch strings.Fields(example)[1] {
	case "reconstruct":
		return nearTruth(out + "/phase.npy")
	case "batch":
		shard, _, _ := strings.Cut(valueOf(example, "--shard", "0"), "/")
		return nearTruth(out + "/phase/00000" + shard + ".npy")
	case "simulate":
		numbers, holograms := valueOf(example, "--fresnel-number", "0.005"), ""
		for i := range strings.Count(numbers, ",") + 1 {
			holograms += fmt.Sprintf(" %s/hologram%d.npy", out, i+1)
		}
		return "exec phaseret reconstruct" + holograms + " --fresnel-number " + numbers + " --no-figure --force -o check\n! stderr .\n" + nearTruth("check/phase.npy")
	case "volume":
		return "voxels " + goodVolume + " " + out + "/volume.npy sim/truth.npy\n"
	case "focus":
		return `between 0.00297 0.00303 '(?:"fresnel_number|Fresnel number)' stdout` + "\n"
	case "slices":
		// Row 96, whose truth is known, is the second slice of each example.
		return "cut " + out + "/slices.npy 1 slice.npy 0 0 1\nwithin " + goodSlice + " slice.npy raw/truth/slice.npy\n"
	default:
		return ""
	}
}

func valueOf(example, flag, otherwise string) string {
	_, rest, _ := strings.Cut(example, " "+flag+" ")
	value, _, _ := strings.Cut(rest, " ")
	return cmp.Or(value, otherwise)
}

// cut FILE INDEX OUT ROWS COLUMNS BIN writes one frame of a stack, less so many
// rows and columns at either end, and averaged over squares of BIN pixels a side.
func cut(ts *testscript.TestScript, _ bool, args []string) {
	var top, left, bin int
	_, err := fmt.Sscan(strings.Join(args[3:], " "), &top, &left, &bin)
	ts.Check(err)
	index, err := strconv.Atoi(args[1])
	ts.Check(err)
	stack, err := data.Open(ts.MkAbs(args[0]))
	ts.Check(err)
	defer func() { _ = stack.Close() }()
	frame, err := stack.Frame(index)
	ts.Check(err)
	saveFrames(ts, args[2], drawFrame((frame.Rows-2*top)/bin, (frame.Cols-2*left)/bin, func(row, col int) (mean float32) {
		for i := range bin * bin {
			mean += frame.Row(top + row*bin + i/bin)[left+col*bin+i%bin] / float32(bin*bin)
		}
		return mean
	}))
}
