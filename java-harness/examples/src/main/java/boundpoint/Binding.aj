package boundpoint;

aspect Binding {
    private final Listeners Point.listeners = new Listeners();

    void Point.listen(Listener listener) {
        listeners.add(listener);
    }

    private void announce(Point point, String property, int from, int to) {
        point.listeners.announce(property, from, to);
    }

    pointcut writing(Point point): call(void Point.set*(int)) && target(point);

    pointcut readingX(Point point): execution(int Point.getX()) && this(point);

    before(Point point, int value): writing(point) && args(value) {
        if (value < 0) {
            System.out.println("negative coordinate");
            point.clear();
        }
    }

    void around(Point point): writing(point) {
        int earlier = point.getX();
        Point alias = point;
        proceed(alias);
        announce(alias, "x", earlier, point.getX());
    }

    // Swaps the receiver, so the write never reaches the caller's point.
    void around(Point point): writing(point) {
        Point substitute = new Point();
        proceed(substitute);
        announce(point, "substitute x", point.getX(), substitute.getX());
    }

    // The paper declares this one second, which ajc rejects as circular precedence.
    after(Point point): writing(point) {
        System.out.println("write finished");
    }

    before(Point point): readingX(point) {
        System.out.println("reading x");
    }

    after(Point point) returning (int x): readingX(point) {
        System.out.println("read " + x);
    }
}
