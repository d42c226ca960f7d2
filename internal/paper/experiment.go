package paper

import (
	"context"

	"github.com/phaseret/phaseret/internal/report/result"
)

// An experiment makes one or more sections of the report.
type experiment struct {
	// files names every file of its sections, so that the output folder can be
	// checked before any work. A name starts with the section's number.
	files []string
	// seconds is roughly what the full run takes. It paces the progress bar.
	seconds float64
	// run reports its own fraction done to Settings.Progress, which is never nil.
	run func(context.Context, Settings) ([]section, error)
}

// A section is the outcome of one of the five numbered experiments.
type section struct {
	number int
	title  string
	// body is Markdown: the set-up in a sentence or two, and any table.
	body   string
	claims []claim
	// notes are findings that bear on no verdict.
	notes []string
	// chosen lists the inputs that the paper omits, each with our value.
	chosen []string
	// files come from figureFiles, csvFile and result.NPY. The report shows
	// each PNG and links the rest.
	files []result.File
}

// A claim is a statement of the paper, set against this run's numbers.
type claim struct {
	paper, measured string
	verdict         verdict
}

type verdict string

const (
	holds  verdict = "holds"
	partly verdict = "holds in part"
	fails  verdict = "**does not hold**"
)

// judge returns the verdict on a claim from the outcome of each of its cases.
func judge(cases ...bool) verdict {
	met := 0
	for _, ok := range cases {
		if ok {
			met++
		}
	}
	switch met {
	case 0:
		return fails
	case len(cases):
		return holds
	default:
		return partly
	}
}
