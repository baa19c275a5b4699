package elevator;

class Elevator {
    private final int highest;
    private int floor;
    private boolean ascending;

    Elevator(int highest) {
        this.highest = highest;
        floor = 1;
        ascending = true;
    }

    void headUp() {
        ascending = true;
    }

    void headDown() {
        ascending = false;
    }

    boolean isAscending() {
        return ascending;
    }

    int floor() {
        return floor;
    }

    void travelTo(int destination) {
        if (ascending) {
            while (floor != destination && floor < highest) {
                move(1);
            }
        } else {
            while (floor != destination && floor > 0) {
                move(-1);
            }
        }
    }

    private void move(int floors) {
        floor += floors;
    }
}
