package nullcheck;

/** Shortest routes on a small road map, with every object result and argument checked for null. */
public class Main {
    public static void main(String[] args) {
        RoadMap map = new RoadMap();
        map.connect("mill", "bridge", 4);
        map.connect("mill", "ford", 9);
        map.connect("bridge", "ford", 3);
        map.connect("bridge", "market", 11);
        map.connect("ford", "market", 5);
        map.connect("market", "quay", 2);
        map.connect("ford", "summit", 14);
        map.connect("island", "lighthouse", 1);

        Planner planner = new Planner();
        planner.explore(map.find("mill"));
        Town quay = map.find("quay");
        Town summit = map.find("summit");
        Town island = map.find("island");

        System.out.println("towns: " + map.size());
        System.out.println("distance to the quay: " + quay.distance());
        System.out.println("route to the quay: " + planner.route(quay));
        System.out.println("distance to the summit: " + summit.distance());
        System.out.println("island reached: " + island.isReached());
        System.out.println("towns settled: " + planner.settled());
        try {
            planner.explore(map.find("castle"));
        } catch (IllegalArgumentException rejected) {
            System.out.println("rejected: " + rejected.getMessage());
        }
        System.out.println("name of the quay: " + quay.nickname());
        System.out.println("results checked: " + ResultChecks.aspectOf().checked());
        System.out.println("null results: " + ResultChecks.aspectOf().nulls());
        System.out.println("arguments checked: " + ArgumentChecks.aspectOf().checked());
    }
}
