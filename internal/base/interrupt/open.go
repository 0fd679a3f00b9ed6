package interrupt

import "context"

// Open is Call for a call that opens something. What it opens after the context has ended is released.
func Open[T any](ctx context.Context, open func() (T, error), release func(T) error) (T, error) {
	var value, none T
	if err := ctx.Err(); err != nil {
		return none, err
	}
	opened := make(chan error) // without room, so that exactly one side has the value
	go func() {
		err := Guard(func() (err error) {
			value, err = open()
			return err
		})
		select {
		case opened <- err:
		case <-ctx.Done():
			if err == nil {
				_ = release(value)
			}
		}
	}()
	select {
	case err := <-opened:
		return value, err
	case <-ctx.Done():
		return none, ctx.Err()
	}
}
