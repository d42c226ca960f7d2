package parallel

// Ahead hands use the results of fetch for 0 to n−1 in order, and fetches the
// next meanwhile. It returns the first error, and only when fetch has ended.
func Ahead[T any](n int, fetch func(i int) (T, error), use func(i int, item T)) (err error) {
	items := make(chan T)
	go func() {
		defer close(items)
		for i := range n {
			var item T
			if item, err = fetch(i); err != nil {
				return
			}
			items <- item
		}
	}()
	i := 0
	for item := range items {
		use(i, item)
		i++
	}
	return err
}
