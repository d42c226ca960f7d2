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
	"strconv"
	"strings"

	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/phantom"
)

var (
	seed       = flag.String("seed", "100", "seeds of the suite's first condition, separated by commas")
	verbose    = flag.Bool("v", false, "also log each run, with its model and warnings")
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
	seeds, err := parseSeeds(*seed)
	if err != nil {
		return fmt.Errorf("-seed: %w", err)
	}
	var cells []cell
	for _, condition := range rows {
		for _, kind := range columns {
			for _, first := range seeds {
				cells = append(cells, cell{condition: condition, kind: kind, seed: first + uint64(slices.Index(phantom.Suite(), condition))})
			}
		}
	}
	settings := holo.Settings{Penalty: holo.Penalty(*penalty), Threads: 1}
	solved := solveAll(cells, settings, *oracle, max(1, *workers))
	printHeader(os.Stdout, columns)
	for first, width := 0, len(columns)*len(seeds); first < len(cells); first += width {
		for i := first; i < first+width; i++ {
			if err := <-solved[i]; err != nil {
				return fmt.Errorf("%s: %w", cells[i].name(), err)
			}
			if c := cells[i]; *verbose {
				log.Printf("%s: %.3f (%.3f), %s, %q", c.name(), c.chosen, c.linear, c.model, c.warnings)
			}
		}
		printRow(os.Stdout, cells[first:][:width], len(seeds))
	}
	printCounts(os.Stdout, cells)
	printOracle(os.Stdout, cells)
	return nil
}

func parseSeeds(list string) (seeds []uint64, err error) {
	for text := range strings.SplitSeq(list, ",") {
		seed, err := strconv.ParseUint(text, 10, 64)
		if err != nil {
			return nil, fmt.Errorf("%q is no seed: give whole numbers, as in 100,200", text)
		}
		seeds = append(seeds, seed)
	}
	return seeds, nil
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
