package pointcuts.core;

public interface Store<T> {
    T find(String key);

    void save(T item);
}
