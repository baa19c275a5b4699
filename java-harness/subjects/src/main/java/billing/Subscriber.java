package billing;

class Subscriber {
    final String name;
    final int area;
    private boolean busy;

    Subscriber(String name, int area) {
        this.name = name;
        this.area = area;
    }

    void pickUp() {
        if (busy) {
            throw new BusyException(this);
        }
        busy = true;
    }

    void putDown() {
        busy = false;
    }
}
