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
	fmt.Fprint(w, "Each cell is the range of the default's error over the seeds, a † for each seed with a warning, and (the least error of a linear method).\n\n| condition |")
	for _, kind := range kinds {
		fmt.Fprintf(w, " %s |", kind)
	}
	fmt.Fprintf(w, "\n|%s\n", strings.Repeat(" --- |", 1+len(kinds)))
}

// printRow takes the cells of one condition, in which those of a kind's seeds follow each other.
func printRow(w io.Writer, row []cell, seeds int) {
	fmt.Fprintf(w, "| %v |", row[0].condition)
	for runs := range slices.Chunk(row, seeds) {
		var chosen, linear, oracle []float64
		daggers := ""
		for _, c := range runs {
			chosen, linear = append(chosen, c.chosen), append(linear, c.linear)
			if c.oracle > 0 {
				oracle = append(oracle, c.oracle)
			}
			if c.warned() {
				daggers += "†"
			}
		}
		fmt.Fprintf(w, " %s (%.3f)", strings.TrimSpace(span(chosen)+" "+daggers), slices.Min(linear))
		if oracle != nil {
			fmt.Fprintf(w, " [%s]", span(oracle))
		}
		fmt.Fprint(w, " |")
	}
	fmt.Fprintln(w)
}

func span(errors []float64) string {
	if len(errors) == 1 {
		return fmt.Sprintf("%.3f", errors[0])
	}
	return fmt.Sprintf("%.3f–%.3f", slices.Min(errors), slices.Max(errors))
}

// printCounts lists the cells that break each promise. An error of NaN counts as large.
func printCounts(w io.Writer, cells []cell) {
	fmt.Fprintln(w)
	for _, fault := range []struct {
		text string
		has  func(cell) bool
	}{
		{fmt.Sprintf("more than %.0f%% worse than the better linear method", 100*(linearSlack-1)), func(c cell) bool { return !(c.chosen <= linearSlack*c.linear) }},
		{fmt.Sprintf("error above %g with no warning", wrongError), func(c cell) bool { return !(c.chosen <= wrongError) && !c.warned() }},
		{fmt.Sprintf("error below %g with a warning", rightError), func(c cell) bool { return c.chosen < rightError && c.warned() }},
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
