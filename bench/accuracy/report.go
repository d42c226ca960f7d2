package main

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/phaseret/phaseret/internal/phantom"
)

const (
	// linearSlack is how many times the error of a linear method the default may have.
	linearSlack = 1.1
	// A result with an error above wrongError misleads, and one below rightError needs no warning.
	wrongError, rightError = 0.25, 0.07
	// oracleSlack is how many times the error at the best weight counts as close to it.
	oracleSlack = 1.15
)

func printHeader(w io.Writer, kinds []phantom.Kind) {
	fmt.Fprint(w, "Each cell is the default's error, † if it has a warning, and (the error of the better linear method).\n\n| condition |")
	for _, kind := range kinds {
		fmt.Fprintf(w, " %s |", kind)
	}
	fmt.Fprintf(w, "\n|%s\n", strings.Repeat(" --- |", 1+len(kinds)))
}

func printRow(w io.Writer, row []cell) {
	fmt.Fprintf(w, "| %v |", row[0].condition)
	for _, c := range row {
		fmt.Fprintf(w, " %.3f", c.chosen)
		if c.warned {
			fmt.Fprint(w, " †")
		}
		fmt.Fprintf(w, " (%.3f)", c.linear)
		if c.oracle > 0 {
			fmt.Fprintf(w, " [%.3f]", c.oracle)
		}
		fmt.Fprint(w, " |")
	}
	fmt.Fprintln(w)
}

// printCounts lists the cells that break each promise. An error of NaN counts as large.
func printCounts(w io.Writer, cells []cell) {
	fmt.Fprintln(w)
	for _, fault := range []struct {
		text string
		has  func(cell) bool
	}{
		{fmt.Sprintf("more than %.0f%% worse than the better linear method", 100*(linearSlack-1)), func(c cell) bool { return !(c.chosen <= linearSlack*c.linear) }},
		{fmt.Sprintf("error above %g with no warning", wrongError), func(c cell) bool { return !(c.chosen <= wrongError) && !c.warned }},
		{fmt.Sprintf("error below %g with a warning", rightError), func(c cell) bool { return c.chosen < rightError && c.warned }},
	} {
		offenders := slices.DeleteFunc(slices.Clone(cells), func(c cell) bool { return !fault.has(c) })
		fmt.Fprintf(w, "- %s: %d of %d\n", fault.text, len(offenders), len(cells))
		for _, c := range offenders {
			fmt.Fprintf(w, "  - %s: %.3f (%s %.3f)\n", c.name(), c.chosen, c.linearMethod, c.linear)
		}
	}
}

func printOracle(w io.Writer, cells []cell) {
	var ratios []float64
	for _, c := range cells {
		if c.oracle > 0 {
			ratios = append(ratios, c.chosen/c.oracle)
		}
	}
	if len(ratios) == 0 {
		return
	}
	slices.Sort(ratios)
	within, _ := slices.BinarySearch(ratios, oracleSlack)
	fmt.Fprintf(w, "\n%d of %d converged fits are within %.0f%% of the best weight; median ratio %.2f, worst %.2f\n",
		within, len(ratios), 100*(oracleSlack-1), ratios[len(ratios)/2], ratios[len(ratios)-1])
}
