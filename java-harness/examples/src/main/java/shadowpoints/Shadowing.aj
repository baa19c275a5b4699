package shadowpoints;

aspect Shadowing {
    private Shadow Point.shadow;

    private int cast = 0;

    static int shadowsCast() {
        return aspectOf().cast;
    }

    static void attach(Point point, Shadow shadow) {
        point.shadow = shadow;
    }

    static Shadow shadowOf(Point point) {
        return point.shadow;
    }

    pointcut created(int x, int y): call(Point.new(int, int)) && args(x, y);

    pointcut movedAcross(Point point): call(void Point.setX(int)) && target(point);

    pointcut movedUp(Point point): call(void Point.setY(int)) && target(point);

    after(int x, int y) returning (Point point): created(x, y) {
        Shadow shadow = new Shadow(x + Shadow.DISTANCE, y + Shadow.DISTANCE);
        attach(point, shadow);
        cast++;
    }

    after(Point point): movedAcross(point) {
        Shadow shadow = shadowOf(point);
        shadow.x = point.getX() + Shadow.DISTANCE;
        point.show();
        shadow.show();
    }

    after(Point point): movedUp(point) {
        Shadow shadow = shadowOf(point);
        shadow.y = point.getY() + Shadow.DISTANCE;
        point.show();
        shadow.show();
    }
}
