package main

import (
	"context"
	"fmt"
	"math"

	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/phantom"
)

// oracleWeights are a factor √2 apart where the best one usually lies.
var oracleWeights = []float64{0.15, 0.3, 0.5, 0.7, 1, 1.4, 2, 2.8, 4, 5.6}

// A cell is one kind of object under one condition and seed, and its errors once it is solved.
type cell struct {
	condition phantom.Condition
	kind      phantom.Kind
	seed      uint64

	// chosen is the error of the default method, and model what it chose.
	chosen   float64
	model    string
	warnings []string
	// linear is the error of linearMethod, the better of CTF and Paganin.
	linear       float64
	linearMethod holo.Method
	// oracle is the error at the best fixed weight, or 0 if that was not sought.
	oracle float64
}

func (c *cell) name() string { return fmt.Sprintf("%s %s, seed %d", c.condition.Name, c.kind, c.seed) }

func (c *cell) warned() bool { return len(c.warnings) > 0 }

// solveAll starts on the cells in order. A cell may be read once its channel has delivered.
func solveAll(cells []cell, settings holo.Settings, oracle bool, workers int) []chan error {
	queue, solved := make(chan int, len(cells)), make([]chan error, len(cells))
	for i := range cells {
		solved[i] = make(chan error, 1)
		queue <- i
	}
	close(queue)
	for range workers {
		go func() {
			for i := range queue {
				solved[i] <- cells[i].solve(context.Background(), settings, oracle)
			}
		}()
	}
	return solved
}

func (c *cell) solve(ctx context.Context, settings holo.Settings, oracle bool) error {
	spec := c.condition.Spec(c.kind, c.seed)
	sample, err := phantom.Simulate(spec)
	if err != nil {
		return err
	}
	problem := holo.Problem{Holograms: sample.Holograms, Fresnel: spec.Fresnel, BetaDelta: spec.BetaDelta}
	result, err := holo.Reconstruct(ctx, problem, settings)
	if err != nil {
		return err
	}
	c.chosen, c.warnings = phantom.Error(result.Phase, sample.Truth), result.Warnings
	c.model = fmt.Sprintf("%s material, %s light, %s sign", result.Material, result.Light, result.Sign)

	methods := []holo.Method{holo.CTF}
	if spec.BetaDelta > 0 {
		methods = append(methods, holo.Paganin)
	}
	for _, method := range methods {
		linear, err := holo.Reconstruct(ctx, problem, holo.Settings{Method: method, Threads: settings.Threads})
		if err != nil {
			return err
		}
		if e := phantom.Error(linear.Phase, sample.Truth); c.linearMethod == "" || e < c.linear {
			c.linear, c.linearMethod = e, method
		}
	}
	if !oracle || !result.Converged {
		return nil
	}
	c.oracle, settings.Light = math.Inf(1), result.Light
	for _, weight := range oracleWeights {
		settings.Weight = weight
		fixed, err := holo.Reconstruct(ctx, problem, settings)
		if err != nil {
			return err
		}
		c.oracle = min(c.oracle, phantom.Error(fixed.Phase, sample.Truth))
	}
	return nil
}
