package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

const specimenCommand = "go run ./docs/specimen "

const (
	// progressLines are logged once a minute, so their number depends on the machine's load.
	progressLines = `(phaseret: (\d+ of \d+ views|\d+% done), [0-9hms]+ left\n)*`
	onlyProgress  = `stderr '\A` + progressLines + `\z'`
)

// focusClaim checks what the tutorial's focus prints.
const focusClaim = "between 19.92 19.98 --distance stdout"

// tutorialClaims hold the tutorial to the figures that it gives, as rounded there.
const tutorialClaims = `between 1.45 1.55 '\n  "deviance"' out/first/report.json
between 0.75 0.85 '\n  "deviance"' out/view/report.json
between 6 6 hot out/view/report.json
within 0.045 out/view/phase.npy out/raw/truth/phase/000.npy
cut out/pillar/volume.npy 16 middle.npy 0 0 1
within 0.085 middle.npy out/raw/truth/slice.npy
between 97.4 97.6 axis_column out/pillar/report.json
`

// trueScan makes out/scan for the examples of slices. It holds the true phases of
// the tutorial's specimen, since solving all views would double the test's time.
func trueScan() string {
	const views = 90
	var script strings.Builder
	script.WriteString("cd out\nexec phaseret batch raw/views --energy 11keV --pixel-size 100nm --distance 20mm --angles 0:178 --method ctf --light even --photons 4000 --empty-beam none --no-figure -o scan\n")
	for view := range views {
		fmt.Fprintf(&script, "cp raw/truth/phase/%03d.npy scan/phase/%06d.npy\n", view, view)
	}
	return script.String()
}

// TestDocumentedCommands runs each phaseret line in the sh blocks of the manual,
// in order, beside a copy of testdata. A line warns only if it says so.
func TestDocumentedCommands(t *testing.T) {
	if testing.Short() {
		t.Skip("solves at full size")
	}
	block := regexp.MustCompile("(?s)```sh\r?\n.*?```")
	line := regexp.MustCompile(`(?m)^(phaseret |` + regexp.QuoteMeta(specimenCommand) + `)[^\r\n]*`)
	dir, specimen := t.TempDir(), buildSpecimen(t)
	for page, claims := range map[string]string{
		"README.md":        "within 0.04 out/phase.npy testdata/sample/truth.npy\nvoxels 0.15 out/vol/volume.npy out/sim/truth.npy\n",
		"docs/tutorial.md": tutorialClaims + trueScan() + exampleScript(t, newSlicesCommand()),
		"docs/commands.md": "", "docs/figures.md": "", "docs/scans.md": "",
	} {
		text, err := os.ReadFile(filepath.Join(repository, page))
		if err != nil {
			t.Fatal(err)
		}
		commands := line.FindAllString(strings.Join(block.FindAllString(string(text), -1), "\n"), -1)
		if len(commands) == 0 {
			t.Fatalf("%s has no command", page)
		}
		var script strings.Builder
		for _, command := range commands {
			check := onlyProgress
			if strings.HasSuffix(command, "# warns of a poor fit") {
				check = `stderr '\A` + progressLines + `phaseret: warning: The fit does not explain the data.*\n\z'`
			}
			if strings.HasPrefix(command, "phaseret focus ") {
				check += "\n" + focusClaim
			}
			fmt.Fprintf(&script, "exec %s\n%s\n", strings.Replace(command, specimenCommand, specimen+" ", 1), check)
		}
		writeScript(t, dir, filepath.Base(page), script.String()+claims)
	}
	runScripts(t, dir)
}

// buildSpecimen returns the program of docs/specimen as a script names it.
func buildSpecimen(t *testing.T) string {
	t.Helper()
	// Windows needs the ending, and other systems do not mind it.
	program := filepath.Join(t.TempDir(), "specimen.exe")
	build := exec.CommandContext(t.Context(), "go", "build", "-buildvcs=false", "-o", program, "./docs/specimen")
	build.Dir = repository
	if said, err := build.CombinedOutput(); err != nil {
		t.Fatalf("building docs/specimen: %v\n%s", err, said)
	}
	return "'" + strings.ReplaceAll(program, "'", "''") + "'"
}
