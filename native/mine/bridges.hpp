// The bridges of the database: the edges that lie on no cycle. Tarjan's low links, without recursion.
#pragma once
#include "mine/database.hpp"

namespace mining {

class BridgeFinder {
  public:
    explicit BridgeFinder(const Database &database)
        : database(database),
          is_bridge(database.half_edges.size(), false),
          discovered(database.node_count(), 0),
          low_link(database.node_count()),
          tree_edge(database.node_count(), -1),
          next_edge(database.edge_start) {}

    // Returns a flag for each half-edge.
    std::vector<char> find() {
        for (int root = 0; root < database.node_count(); root++) {
            if (discovered[root] == 0) search_from(root);
        }
        return std::move(is_bridge);
    }

  private:
    const Database &database;
    std::vector<char> is_bridge;
    std::vector<int32_t> discovered;  // when the search first came to each node, from 1
    std::vector<int32_t> low_link;    // the earliest discovery that the node's subtree has an edge to
    std::vector<int32_t> tree_edge;   // the half-edge by which the search came
    std::vector<int32_t> next_edge;   // the node's next half-edge to follow
    std::vector<int32_t> path;
    int time = 0;

    void search_from(int root) {
        enter(root);
        while (!path.empty()) {
            int node = path.back();
            int parent = path.size() > 1 ? path[path.size() - 2] : -1;
            if (next_edge[node] < database.edge_start[node + 1]) {
                follow_next_edge(node, parent);
            } else {
                leave(node, parent);
            }
        }
    }

    void enter(int node) {
        time++;
        discovered[node] = time;
        low_link[node] = time;
        path.push_back(node);
    }

    void follow_next_edge(int node, int parent) {
        int edge = next_edge[node]++;
        int neighbour = database.half_edges[edge].to;
        if (discovered[neighbour] == 0) {
            tree_edge[neighbour] = edge;
            enter(neighbour);
        } else if (!is_way_back(node, parent, edge)) {
            low_link[node] = std::min(low_link[node], discovered[neighbour]);
        }
    }

    void leave(int node, int parent) {
        path.pop_back();
        if (parent < 0) return;
        low_link[parent] = std::min(low_link[parent], low_link[node]);
        if (low_link[node] <= discovered[parent]) return;
        is_bridge[tree_edge[node]] = true;
        for (int edge = database.edge_start[node]; edge < database.edge_start[node + 1]; edge++) {
            if (is_way_back(node, parent, edge)) is_bridge[edge] = true;
        }
    }

    // Is this the other half of the edge that the search came by? A parallel edge of another type is not.
    bool is_way_back(int node, int parent, int edge) const {
        if (database.half_edges[edge].to != parent) return false;
        int type_down = database.half_edges[tree_edge[node]].type;
        return database.half_edges[edge].type == database.edge_types[type_down].reverse;
    }
};

}  // namespace mining
