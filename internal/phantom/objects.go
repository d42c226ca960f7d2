package phantom

import (
	"math"
	"math/rand/v2"
)

// painters draw each kind with a phase that is not negative, at any scale.
var painters = map[Kind]func(scene, *rand.Rand){
	Blocks: paintBlocks, Spheres: paintSpheres, Textured: paintTextured, Fibres: paintFibres,
	Column: paintColumn, Tip: paintTip, Tube: paintTube, Plate: paintPlate, Section: paintSection,
}

func paintBlocks(s scene, random *rand.Rand) {
	const count = 10
	for i := range count {
		halfWidth, halfHeight := s.randomLength(random, 0.03, 0.14), s.randomLength(random, 0.03, 0.14)
		height, reach := uniform(random, 0.3, 1), math.Hypot(halfWidth, halfHeight)
		// Every other block is tilted, so that a penalty gains nothing by favouring the axes.
		turn := rotation(float64(i%2) * uniform(random, 0, math.Pi))
		s.add(s.randomPlace(random, reach), reach+1, func(p point) float64 {
			p = turn(p)
			return height * clamp(halfWidth+0.5-math.Abs(p.x)) * clamp(halfHeight+0.5-math.Abs(p.y))
		})
	}
}

func paintSpheres(s scene, random *rand.Rand) {
	const count = 16
	for range count {
		radius := s.randomLength(random, 0.02, 0.1)
		s.add(s.randomPlace(random, radius), radius, func(p point) float64 { return chord(radius, p.squaredNorm()) })
	}
}

// paintTextured fills a flattened ellipsoid with a log-normal density.
func paintTextured(s scene, random *rand.Rand) {
	const octaves, contrast = 5, 0.17
	for octave := range octaves {
		for range 12 << (2 * octave) {
			width := s.randomLength(random, 0.06, 0.12) / float64(int(1)<<octave)
			height := contrast * random.NormFloat64()
			s.add(s.randomPlace(random, 0), 4*width, func(p point) float64 {
				return height * math.Exp(-p.squaredNorm()/(2*width*width))
			})
		}
	}
	halfWidth := uniform(random, 0.3, 0.42) * float64(s.cols.seen)
	halfHeight := uniform(random, 0.3, 0.42) * float64(s.rows.seen)
	s.apply(point{}, s.extent(), func(p point, texture float64) float64 {
		return math.Exp(texture) * chord(1, point{p.x / halfWidth, p.y / halfHeight}.squaredNorm())
	})
}

func paintFibres(s scene, random *rand.Rand) {
	const count = 6
	for range count {
		radius, turn := s.randomLength(random, 0.008, 0.035), rotation(uniform(random, 0, math.Pi))
		s.add(s.randomPlace(random, radius), s.extent(), func(p point) float64 {
			across := turn(p).y
			return chord(radius, across*across)
		})
	}
	// A fibre cut off at the scene's border would cast fringes of its own.
	s.multiply(func(p point) float64 { return s.cols.fade(p.x) * s.rows.fade(p.y) })
}

// fade falls smoothly from 1 to 0 over the outer half of the margin.
func (a axis) fade(position float64) float64 {
	return smoothStep((float64(a.length()) - 2*math.Abs(position)) / float64(a.margin))
}

// smoothStep rises from 0 to 1 as t does, with no slope at either end.
func smoothStep(t float64) float64 {
	t = clamp(t)
	return t * t * (3 - 2*t)
}

// randomLength returns a fraction of the frame's shorter side, and at least one sample.
func (s scene) randomLength(random *rand.Rand, low, high float64) float64 {
	return max(1, uniform(random, low, high)*s.shorterSide())
}

// randomPlace returns a centre that keeps a shape of this reach clear of the frame's edge.
func (s scene) randomPlace(random *rand.Rand, reach float64) point {
	const usable = 0.44
	return point{
		uniform(random, -1, 1) * (usable*float64(s.cols.seen) - reach),
		uniform(random, -1, 1) * (usable*float64(s.rows.seen) - reach),
	}
}

// chord is the length of a ray through a ball or cylinder.
func chord(radius, squaredOffset float64) float64 {
	return 2 * math.Sqrt(max(0, radius*radius-squaredOffset))
}

func rotation(angle float64) func(point) point {
	sin, cos := math.Sincos(angle)
	return func(p point) point { return point{cos*p.x + sin*p.y, cos*p.y - sin*p.x} }
}

func (p point) squaredNorm() float64 { return p.x*p.x + p.y*p.y }

func uniform(random *rand.Rand, low, high float64) float64 { return low + (high-low)*random.Float64() }

func clamp(x float64) float64 { return min(1, max(0, x)) }
