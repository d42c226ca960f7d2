package figure

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

// tick is a mark on an axis. A minor one has no label.
type tick struct {
	value float64
	label string
}

// roundDown returns the largest of 1, 2 and 5 times a power of ten that is at most v.
func roundDown(v float64) float64 {
	v *= 1 + 1e-9
	decade := math.Pow10(exponent(v))
	for _, m := range []float64{5, 2} {
		if m*decade <= v {
			return m * decade
		}
	}
	return decade
}

func exponent(v float64) int { return int(math.Floor(math.Log10(v) + 1e-12)) }

// linearTicks returns round values within l: as many as possible up to most,
// and at least leastStep apart.
func linearTicks(l Limits, most int, leastStep float64) []tick {
	step := max(roundDown((l.Max-l.Min)/float64(most)), leastStep)
	for ; ; step = roundDown(2.6 * step) {
		first := math.Ceil(l.Min/step - 1e-6)
		count := int(math.Floor(l.Max/step+1e-6)-first) + 1
		if count > most {
			continue
		}
		ticks := make([]tick, count)
		for i := range ticks {
			v := (first + float64(i)) * step
			ticks[i] = tick{v, tickLabel(v, step, max(-l.Min, l.Max))}
		}
		return ticks
	}
}

// tickLabel writes v with the digits that step needs, on an axis that reaches largest.
func tickLabel(v, step, largest float64) string {
	power := exponent(largest)
	switch {
	case power >= -3 && power <= 5:
		return decimal(v, -exponent(step))
	case v == 0:
		return "0"
	}
	return decimal(v/math.Pow10(power), power-exponent(step)) + "×" + powerOfTen(power)
}

func decimal(v float64, places int) string {
	if v == 0 {
		v = 0 // not −0
	}
	return strings.Replace(strconv.FormatFloat(v, 'f', max(places, 0), 64), "-", "−", 1)
}

func powerOfTen(power int) string {
	return "10" + strings.Map(func(r rune) rune {
		return []rune(superscripts)[slices.Index([]rune(scriptBases), r)]
	}, decimal(float64(power), 0))
}

// logTicks labels 1, 2 and 5 of each decade if that makes at most most labels,
// or else every n-th decade. A short axis gets linear ticks.
func logTicks(l Limits, most int, leastStep float64) []tick {
	if l.Max < 6*l.Min {
		return linearTicks(l, min(most, 5), leastStep)
	}
	for stride := 0; ; stride++ {
		ticks, labels := decadeTicks(l, stride)
		if labels <= most {
			return ticks
		}
	}
}

// decadeTicks labels every stride-th decade, or 1, 2 and 5 of each for stride 0.
func decadeTicks(l Limits, stride int) (ticks []tick, labels int) {
	low, high := exponent(l.Min), exponent(l.Max)
	for power := low; power <= high; power++ {
		for m := 1; m <= 9; m++ {
			t := tick{value: float64(m) * math.Pow10(power)}
			if t.value < l.Min*(1-1e-9) || t.value > l.Max*(1+1e-9) || m > 1 && high-low > 6 {
				continue
			}
			if stride == 0 && (m == 1 || m == 2 || m == 5) && high-low <= 6 || m == 1 && power%max(stride, 1) == 0 {
				t.label = logLabel(m, power, low >= -3 && high <= 3)
				labels++
			}
			ticks = append(ticks, t)
		}
	}
	return ticks, labels
}

func logLabel(m, power int, plain bool) string {
	switch {
	case plain:
		return decimal(float64(m)*math.Pow10(power), -power)
	case m == 1:
		return powerOfTen(power)
	}
	return strconv.Itoa(m) + "×" + powerOfTen(power)
}
