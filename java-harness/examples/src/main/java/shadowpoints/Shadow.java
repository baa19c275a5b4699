package shadowpoints;

class Shadow {
    static final int DISTANCE = 10;

    int x;
    int y;

    Shadow(int x, int y) {
        this.x = x;
        this.y = y;
    }

    void show() {
        System.out.println("shadow " + x + " " + y);
    }
}
