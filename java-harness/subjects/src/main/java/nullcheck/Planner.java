package nullcheck;

/** Dijkstra's algorithm. */
class Planner {
    private final Frontier frontier = new Frontier();
    private int settled;

    void explore(Town origin) {
        origin.start();
        frontier.offer(origin);
        Frontier.Entry entry = frontier.poll();
        while (entry != null) {
            // A town that was improved leaves its older entry in the heap.
            if (entry.distance == entry.town.distance()) {
                settle(entry.town);
            }
            entry = frontier.poll();
        }
    }

    String route(Town destination) {
        Town previous = destination.previous();
        if (previous == null) {
            return destination.name();
        }
        return route(previous) + ", " + destination.name();
    }

    int settled() {
        return settled;
    }

    private void settle(Town town) {
        settled++;
        Road road = town.firstRoad();
        while (road != null) {
            Town neighbour = road.destination();
            if (neighbour.improve(town, town.distance() + road.length())) {
                frontier.offer(neighbour);
            }
            road = road.next();
        }
    }
}
