package boundpoint;

class Point {
    private int x = 1;
    private int y = 1;

    int getX() {
        return x;
    }

    int getY() {
        return y;
    }

    void setX(int value) {
        x = value;
    }

    void setY(int value) {
        y = value;
    }

    void moveTo(int newX, int newY) {
        setX(newX);
        setY(newY);
    }

    void clear() {
        x = 0;
        y = 0;
    }

    @Override
    public String toString() {
        return "(" + x + ", " + y + ")";
    }
}
