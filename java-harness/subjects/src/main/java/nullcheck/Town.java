package nullcheck;

class Town {
    private final String name;
    private String nickname;
    private Road roads;
    private Town previous;
    private int distance = Integer.MAX_VALUE;

    Town(String name) {
        this.name = name;
    }

    String name() {
        return name;
    }

    String nickname() {
        return nickname;
    }

    void addRoad(Town destination, int length) {
        roads = new Road(destination, length, roads);
    }

    Road firstRoad() {
        return roads;
    }

    void start() {
        distance = 0;
    }

    boolean improve(Town from, int candidate) {
        if (candidate >= distance) {
            return false;
        }
        previous = from;
        distance = candidate;
        return true;
    }

    Town previous() {
        return previous;
    }

    int distance() {
        return distance;
    }

    boolean isReached() {
        return distance != Integer.MAX_VALUE;
    }
}
