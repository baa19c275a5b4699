package nullcheck;

import java.util.Map;
import java.util.TreeMap;

class RoadMap {
    private final Map<String, Town> towns = new TreeMap<>();

    void connect(String first, String second, int length) {
        Town one = findOrAdd(first);
        Town other = findOrAdd(second);
        one.addRoad(other, length);
        other.addRoad(one, length);
    }

    Town find(String name) {
        return towns.get(name);
    }

    int size() {
        return towns.size();
    }

    private Town findOrAdd(String name) {
        Town town = find(name);
        if (town == null) {
            town = new Town(name);
            towns.put(name, town);
        }
        return town;
    }
}
