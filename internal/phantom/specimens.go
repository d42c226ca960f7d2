package phantom

import (
	"math"
	"math/rand/v2"
)

// grain is the standard deviation of the density of a column or tip, as a share of its mean.
const grain = 0.03

// A pose turns a position into a specimen's own: x across it, and y along it.
type pose func(point) point

// randomPose leaves some specimens nearly upright or level, as they are mounted,
// and gives the others any angle. It also returns half the frame's extent across them.
func (s scene) randomPose(random *rand.Rand) (turn pose, halfExtent float64) {
	const mountedShare, mountingError = 0.3, 0.05
	angle := uniform(random, 0, 2*math.Pi)
	if random.Float64() < mountedShare {
		angle = float64(random.IntN(4))*math.Pi/2 + uniform(random, -mountingError, mountingError)
	}
	sin, cos := math.Sincos(angle)
	return rotation(angle), (math.Abs(cos)*float64(s.cols.seen) + math.Abs(sin)*float64(s.rows.seen)) / 2
}

// A shaft is a cylinder through the frame.
type shaft struct {
	turn           pose
	radius, offset float64
}

// randomShaft has a diameter between two fractions of the frame's shorter side.
// Upright, it leaves empty beam on both sides.
func (s scene) randomShaft(random *rand.Rand, low, high float64) shaft {
	const play = 0.6 // of the room beside it
	turn, _ := s.randomPose(random)
	radius := s.randomLength(random, low, high) / 2
	return shaft{turn: turn, radius: radius, offset: uniform(random, -play, play) * (s.shorterSide()/2 - radius)}
}

// local returns a position with x measured from the shaft's axis.
func (c shaft) local(p point) point {
	p = c.turn(p)
	return point{p.x - c.offset, p.y}
}

func paintColumn(s scene, random *rand.Rand) {
	c := s.randomShaft(random, 0.5, 0.8)
	s.paintTurned(c, s.newTexture(random), func(float64) float64 { return c.radius })
}

// paintTip ends a column inside the frame, in a dome or in a cone with a blunt point.
func paintTip(s scene, random *rand.Rand) {
	c := s.randomShaft(random, 0.35, 0.6)
	apex, conical := -s.randomLength(random, 0.1, 0.3), random.IntN(2) == 0
	taper, bluntness := uniform(random, 0.3, 0.6), s.randomLength(random, 0.03, 0.1)
	s.paintTurned(c, s.newTexture(random), func(along float64) float64 {
		depth := max(0, along-apex)
		if conical {
			return min(c.radius, taper*math.Sqrt(depth*(depth+2*bluntness)))
		}
		depth = min(depth, c.radius)
		return math.Sqrt(depth * (2*c.radius - depth))
	})
}

// paintTurned draws a grainy solid of revolution about the shaft's axis.
func (s scene) paintTurned(c shaft, t texture, radius func(along float64) float64) {
	s.add(point{}, s.extent(), func(p point) float64 {
		q := c.local(p)
		if math.Abs(q.x) >= c.radius {
			return 0
		}
		return chord(radius(q.y), q.x*q.x) * (1 + grain*t.at(p))
	})
}

func paintTube(s scene, random *rand.Rand) {
	const particles = 14
	c := s.randomShaft(random, 0.5, 0.8)
	bore := uniform(random, 0.8, 0.9) * c.radius
	s.add(point{}, s.extent(), func(p point) float64 {
		across := c.local(p).x
		return chord(c.radius, across*across) - chord(bore, across*across)
	})
	s.scatterBalls(random, particles, 1, func(centre point, radius float64) bool {
		return math.Abs(c.local(centre).x)+radius < bore
	})
}

func paintPlate(s scene, random *rand.Rand) {
	// The thickness, as a share of the frame's side, makes an inclusion add up to a sixth.
	const inclusions, relativeThickness = 10, 0.4
	turn, halfExtent := s.randomPose(random)
	// At any angle, an edge this near the centre leaves 30 to 70% of the frame on either side.
	edge := uniform(random, -0.2, 0.2) * halfExtent
	bevel, thickness := s.randomLength(random, 0.04, 0.1), relativeThickness*s.shorterSide()
	depth := func(p point) float64 { return turn(p).x - edge + bevel/2 }
	s.add(point{}, s.extent(), func(p point) float64 { return thickness * smoothStep(depth(p)/bevel) })
	s.scatterBalls(random, inclusions, 1, func(centre point, radius float64) bool { return depth(centre) > bevel+radius })
}

// paintSection draws tissue with small dense bodies and sharply bounded vacuoles.
func paintSection(s scene, random *rand.Rand) {
	const (
		contrast, bodies = 0.12, 60
		// A vacuole lies where the texture is this many deviations below its mean, and takes this share away.
		vacuoleLevel, vacuoleDepth = 1.3, 0.15
		// Its wall rises over this many deviations, which is about a pixel.
		wall = 0.15
	)
	t := s.newTexture(random)
	s.add(point{}, s.extent(), func(p point) float64 {
		value := t.at(p)
		return math.Exp(contrast*value) - vacuoleDepth*clamp((-value-vacuoleLevel)/wall)
	})
	const bodyDensity = 4 // per side of the frame: the largest body adds 0.28
	s.scatterBalls(random, bodies, bodyDensity/s.shorterSide(), func(point, float64) bool { return true })
}

// scatterBalls adds up to count small balls where they fit, in the frame and a little beyond it.
func (s scene) scatterBalls(random *rand.Rand, count int, density float64, fits func(centre point, radius float64) bool) {
	// In the smallest frames there may be no room at all.
	const triesPerBall, spread = 20, 0.7
	for tries := count * triesPerBall; tries > 0 && count > 0; tries-- {
		radius := s.randomLength(random, 0.01, 0.035)
		centre := point{uniform(random, -spread, spread) * float64(s.cols.seen), uniform(random, -spread, spread) * float64(s.rows.seen)}
		if fits(centre, radius) {
			s.add(centre, radius, func(p point) float64 { return density * chord(radius, p.squaredNorm()) })
			count--
		}
	}
}
