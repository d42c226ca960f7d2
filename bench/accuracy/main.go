// Command accuracy solves the seeded suite with default settings and prints
// the errors as a Markdown table.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"slices"
	"strings"

	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/phantom"
)

var (
	seed   = flag.Uint64("seed", 100, "the seed of the first condition")
	oracle = flag.Bool("oracle", false, "also give, in brackets, the error at the best of several fixed weights")
)

// weights are a factor √2 apart where the best one usually lies.
var weights = []float64{0.15, 0.3, 0.5, 0.7, 1, 1.4, 2, 2.8, 4, 5.6}

type outcome struct {
	chosen, best float64
	converged    bool
}

func main() {
	flag.Parse()
	var ratios []float64
	fmt.Print("| condition |")
	for _, kind := range phantom.Kinds() {
		fmt.Printf(" %s |", kind)
	}
	fmt.Printf("\n|%s\n", strings.Repeat(" --- |", 1+len(phantom.Kinds())))
	for i, condition := range phantom.Suite() {
		fmt.Printf("| %v |", condition)
		for _, kind := range phantom.Kinds() {
			o, err := measure(condition.Spec(kind, *seed+uint64(i)))
			if err != nil {
				log.Fatal(err)
			}
			fmt.Printf(" %v |", o)
			if o.best > 0 {
				ratios = append(ratios, o.chosen/o.best)
			}
		}
		fmt.Println()
	}
	if len(ratios) > 0 {
		slices.Sort(ratios)
		within, _ := slices.BinarySearch(ratios, 1.15)
		fmt.Printf("\n%d of %d converged fits are within 15%% of the best weight; median ratio %.2f, worst %.2f\n",
			within, len(ratios), ratios[len(ratios)/2], ratios[len(ratios)-1])
	}
}

func (o outcome) String() string {
	text := fmt.Sprintf("%.3f", o.chosen)
	if !o.converged {
		text += " †"
	}
	if o.best > 0 {
		text += fmt.Sprintf(" (%.3f)", o.best)
	}
	return text
}

func measure(spec phantom.Spec) (outcome, error) {
	sample, err := phantom.Simulate(spec)
	if err != nil {
		return outcome{}, err
	}
	problem := holo.Problem{Holograms: sample.Holograms, Fresnel: spec.Fresnel, BetaDelta: spec.BetaDelta}
	result, err := holo.Reconstruct(context.Background(), problem, holo.Settings{})
	if err != nil {
		return outcome{}, err
	}
	o := outcome{chosen: phantom.Error(result.Phase, sample.Truth), converged: result.Converged}
	if !*oracle || !o.converged {
		return o, nil
	}
	var errors []float64
	for _, weight := range weights {
		fixed, err := holo.Reconstruct(context.Background(), problem, holo.Settings{Weight: weight, Light: result.Light})
		if err != nil {
			return outcome{}, err
		}
		errors = append(errors, phantom.Error(fixed.Phase, sample.Truth))
	}
	o.best = slices.Min(errors)
	return o, nil
}
