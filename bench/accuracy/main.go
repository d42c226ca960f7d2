// Command accuracy solves the seeded suite with default settings and with the
// linear methods. It prints the errors as a Markdown table, and then the cells
// in which the default, or its warnings, fall short.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"runtime"
	"slices"
	"strings"

	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/phantom"
)

var (
	seed       = flag.Uint64("seed", 100, "the seed of the suite's first condition")
	oracle     = flag.Bool("oracle", false, "also give, in square brackets, the error at the best of several fixed weights")
	kinds      = flag.String("kinds", "", "kinds of object, separated by commas (default all)")
	conditions = flag.String("conditions", "", "names of conditions, separated by commas (default all)")
	penalty    = flag.String("penalty", "", "curvature, tv or sobolev (default the solver's own)")
	workers    = flag.Int("workers", runtime.GOMAXPROCS(0), "cells solved at once, each on one thread")
)

func main() {
	log.SetFlags(0)
	flag.Parse()
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

func run() error {
	columns, err := choose(phantom.Kinds(), *kinds, func(k phantom.Kind) string { return string(k) })
	if err != nil {
		return fmt.Errorf("-kinds: %w", err)
	}
	rows, err := choose(phantom.Suite(), *conditions, func(c phantom.Condition) string { return c.Name })
	if err != nil {
		return fmt.Errorf("-conditions: %w", err)
	}
	var cells []cell
	for _, condition := range rows {
		for _, kind := range columns {
			cells = append(cells, cell{condition: condition, kind: kind, seed: *seed + uint64(slices.Index(phantom.Suite(), condition))})
		}
	}
	settings := holo.Settings{Penalty: holo.Penalty(*penalty), Threads: 1}
	solved := solveAll(cells, settings, *oracle, max(1, *workers))
	printHeader(os.Stdout, columns)
	for first := 0; first < len(cells); first += len(columns) {
		for i := first; i < first+len(columns); i++ {
			if err := <-solved[i]; err != nil {
				return fmt.Errorf("%s: %w", cells[i].name(), err)
			}
		}
		printRow(os.Stdout, cells[first:][:len(columns)])
	}
	printCounts(os.Stdout, cells)
	printOracle(os.Stdout, cells)
	return nil
}

// choose returns the items that a list names, or all for an empty list.
func choose[T any](all []T, list string, name func(T) string) ([]T, error) {
	if list == "" {
		return all, nil
	}
	var names []string
	for _, item := range all {
		names = append(names, name(item))
	}
	var chosen []T
	for wanted := range strings.SplitSeq(list, ",") {
		i := slices.Index(names, wanted)
		if i < 0 {
			return nil, fmt.Errorf("%q is none of %s", wanted, strings.Join(names, ", "))
		}
		chosen = append(chosen, all[i])
	}
	return chosen, nil
}
